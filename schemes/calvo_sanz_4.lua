return splitting {
  source = "Sanz-Serna, Calvo 1993; as tabulated in SciML/OrdinaryDiffEq.jl",
  order = 4,
  assume = {"[B,[B,[B,A]]]"},
  pattern = "BAB",
  b = {
    "0.061758858135626",
    "0.33897802655364",
    "0.61479130717558",
    "-0.14054801465937",
    "0.12501982279453",
  },
  a = {
    "0.20517766154229",
    "0.40302128160421",
    "-0.12092087633891",
    "0.51272193319241",
  },
}
