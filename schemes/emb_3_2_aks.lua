return splitting {
  source = "Auzinger, Ketcheson 2014; as tabulated in HaraldHofstaetter/TSSM",
  order = 3,
  pattern = "AB",
  a = {"0.268330095781759925", "-0.187991618799159782", "0.919661523017399857"},
  b = {"0.919661523017399857", "-0.187991618799159782", "0.268330095781759925"},
  embedded = splitting {
    order = 2,
    pattern = "AB",
    a = {"0.268330095781759925", "0.731669904218240075"},
    b = {"0.683368274569431595", "0.316631725430568405"},
  },
}
