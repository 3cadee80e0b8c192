return splitting {
  source = "McLachlan; as tabulated in uofs-simlab/pythOS",
  order = 4,
  pattern = "ABA", symmetric = true,
  a = {
    "0.0935003487263305760",
    "-0.0690943698810950380",
    "0.4755940211547644620",
  },
  b = {"0.439051727817158558", "-0.136536314071511211", "0.394969172508705306"},
}
