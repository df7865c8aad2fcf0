include includes_itself.fth
