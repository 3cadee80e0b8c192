return splitting {
  source = "Okunbor, Skeel 1994; as tabulated in mockingbirdnest/Principia",
  order = 6,
  assume = {"[B,[B,[B,A]]]"},
  pattern = "ABA", symmetric = true,
  a = {
    "-1.0130879789171747298",
    "1.1874295737325427070",
    "-0.018335852096460590340",
    "0.34399425728109261313",
  },
  b = {
    "0.00016600692650009894",
    "-0.37962421426377360608",
    "0.68913741185181063674",
    "0.38064159097092574080",
  },
}
