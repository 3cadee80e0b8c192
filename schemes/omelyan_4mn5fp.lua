return splitting {
  source = "Omelyan et al. 2003; as tabulated in jxy/MDevolve",
  order = 4,
  pattern = "ABA", symmetric = true,
  a = {"0.2750081212332419", "-0.1347950099106792", "0.3597868886774373"},
  b = {"-0.08442961950707149", "0.3549000571574260", "0.45905912469929098"},
}
