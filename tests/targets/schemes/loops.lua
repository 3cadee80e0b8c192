-- Loops within loops, and a gradient on each kick.
local inner = nested {outer = use "strang", inner = use "gradient", substeps = 4, assume = {"[B,C]"}}
return nested {order = 2, outer = use "gradient", inner = inner, substeps = 5}
