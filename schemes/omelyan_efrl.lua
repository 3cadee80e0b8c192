return splitting {
  source = "Omelyan, Mryglod, Folk 2002; as tabulated in cchandre/pyhamsys",
  order = 4,
  pattern = "ABA", symmetric = true,
  a = {"0.1720865590295143", "-0.1616217622107222", "0.9790704063624158"},
  b = {"0.59156203075515678", "-0.09156203075515678"},
}
