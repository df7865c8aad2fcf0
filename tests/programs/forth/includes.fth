\ A name is looked for beside the file that gives it.
include include/middle.fth
require include/nested/leaf.fth
require ./include/middle.fth
s" include/nested/leaf.fth" included
leaves ? cr
