10 0 do i . loop
