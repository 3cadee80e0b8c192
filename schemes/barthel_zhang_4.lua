return splitting {
  source = "Barthel and Zhang 2020, equation 30a; as tabulated in tenpy/tenpy",
  order = 4,
  pattern = "ABA", symmetric = true,
  a = {"0.095848502741203681182", "-0.078111158921637922695", "rest"},
  b = {"0.42652466131587616168", "-0.12039526945509726545", "rest"},
}
