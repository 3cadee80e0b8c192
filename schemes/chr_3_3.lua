return splitting {
  source = "arXiv:2009.04491; as tabulated in CaptainSifff/pySplitting",
  order = 3,
  pattern = "BAB", symmetric = "conjugate",
  b = {"1/8 - i*sqrt(3)/24", "3/8 + i*sqrt(3)/8"},
  a = {"1/3", "1/3"},
}
