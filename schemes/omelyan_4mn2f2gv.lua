return splitting {
  source = "Omelyan et al. 2002, 2003; as tabulated in jxy/MDevolve",
  order = 4,
  symmetric = true,
  flows = {
    {"B", "1/6", gradient = "-17/18000"},
    {"A", "1/2"},
    {"B", "2/3", gradient = "71/4500"},
  },
}
