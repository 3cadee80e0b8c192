-- The processor moves the clocks, and makes a second-order scheme of a first-order kernel.
return processed {
  order = 2,
  kernel = splitting {flows = {{"A", 1}, {"B", 1}}},
  processor = {{"A", "-1/2"}},
}
