#again again ;
again
