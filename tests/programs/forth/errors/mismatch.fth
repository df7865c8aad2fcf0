: broken ( flag -- )  if 1 loop ;
