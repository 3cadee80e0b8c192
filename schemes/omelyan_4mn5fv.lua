return splitting {
  source = "Omelyan et al. 2003; as tabulated in jxy/MDevolve",
  order = 4,
  pattern = "BAB", symmetric = true,
  b = {"0.08398315262876693", "0.6822365335719091", "-0.26621968620067603"},
  a = {"0.2539785108410595", "-0.03230286765269967", "0.55664871362328034"},
}
