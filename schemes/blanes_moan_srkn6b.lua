return splitting {
  source = "Blanes, Moan 2002; as tabulated in mockingbirdnest/Principia",
  order = 4,
  assume = {"[B,[B,[B,A]]]"},
  pattern = "BAB", symmetric = true,
  b = {
    "0.082984406417405200",
    "0.39630980149836800",
    "-0.039056304922348600",
    "0.1195241940131508",
  },
  a = {"0.24529895718427100", "0.60487266571108000", "-0.35017162289535100"},
}
