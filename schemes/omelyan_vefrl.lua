return splitting {
  source = "Omelyan, Mryglod, Folk 2002; as tabulated in cchandre/pyhamsys",
  order = 4,
  pattern = "BAB", symmetric = true,
  b = {"0.1644986515575760", "1.235692651138917", "-1.800382605392986"},
  a = {"0.52094333910398989", "-0.02094333910398989"},
}
