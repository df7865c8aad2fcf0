#away 4000000000 0@C 4@-@w;
away
