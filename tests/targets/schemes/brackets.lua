return splitting {
  order = 4, symmetric = true,
  flows = {{"[A,[A,B]]", "1/48"}, {"[B,[A,B]]", "1/24"}, {"A", "1/2"}, {"B", 1}},
}
