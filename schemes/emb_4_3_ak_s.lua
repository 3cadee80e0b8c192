return splitting {
  source = "Auzinger, Koch 2015; as tabulated in HaraldHofstaetter/TSSM",
  order = 4,
  pattern = "ABA", symmetric = true,
  a = {
    "0.267171359000977615",
    "-0.0338279096695056672",
    "0.5333131013370561044",
  },
  b = {"-0.361837907604416033", "0.861837907604416033"},
  embedded = use "ak_3_s5",
}
