variable leaves
require nested/leaf.fth
