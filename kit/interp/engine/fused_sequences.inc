fuse({{Move, "r"}, {Move, "r"}}),
fuse({{Add, "ri"}, {BranchLtS32, "lrt"}}),
fuse({{And, "ri>"}, {BranchEq32, "lit"}}),
