s" nowhere/data.txt" r/o open-file throw
