return splitting {
  source = "Omelyan, Mryglod, Folk 2002; as tabulated in cchandre/pyhamsys",
  order = 4,
  pattern = "ABA", symmetric = true,
  a = {"0.1786178958448091", "-0.06626458266981849", "0.77529337365001878"},
  b = {"0.7123418310626054", "-0.2123418310626054"},
}
