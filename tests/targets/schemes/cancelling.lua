-- The last flow undoes the next step's first, so the two merge into none.
return splitting {order = 1, flows = {{"B", "1/3"}, {"A", "1/4"}, {"B", 1}, {"A", "3/4"}, {"B", "-1/3"}}}
