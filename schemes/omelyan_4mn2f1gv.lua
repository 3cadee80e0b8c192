return splitting {
  source = "Omelyan et al. 2003; as tabulated in jxy/MDevolve",
  order = 4,
  symmetric = true,
  flows = {{"B", "1/6"}, {"A", "0.5"}, {"B", "2/3", gradient = "1/72"}},
}
