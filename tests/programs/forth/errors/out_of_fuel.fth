: spin ( -- )  begin again ;
: guard ( -- )  ['] spin catch ;
guard
