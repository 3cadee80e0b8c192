return family.suzuki {
  source = "Closed form: Suzuki's five-fold composition of Strang's scheme, repeated",
  order = 6,
}
