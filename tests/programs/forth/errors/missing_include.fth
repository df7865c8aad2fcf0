1 . include nowhere.fth 2 .
