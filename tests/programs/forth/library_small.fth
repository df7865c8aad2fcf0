\ The smaller built-in files.
warnings off  require mini-oof.fs  require random.fs

object class  cell var count'  method bump  end-class counter
:noname ( object -- )  1 swap count' +! ; counter defines bump
counter class  end-class eager
:noname ( object -- )  dup [ counter :: bump ] [ counter :: bump ] ; eager defines bump
eager new  0 over count' !  dup bump  count' ? cr

42 seed !  rnd . 100 random . cr
