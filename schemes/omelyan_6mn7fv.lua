return splitting {
  source = "Omelyan et al. 2003; as tabulated in jxy/MDevolve",
  order = 6,
  assume = {"[B,[B,[B,A]]]"},
  pattern = "BAB", symmetric = true,
  b = {
    "0.08333333333333333",
    "0.3977675859548440",
    "-0.03933369314462574",
    "0.05823277385644840",
  },
  a = {
    "0.2465881872786138",
    "0.6047073875057809",
    "-0.4009869039788007",
    "0.09938265838881204",
  },
}
