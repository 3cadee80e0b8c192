local function lie(first, second)
  return splitting {flows = {{first, 1}, {second, 1}}}
end

return processed {
  order = 1,
  kernel = combination {terms = {{"1/3", lie("A", "B")}, {"2/3", lie("B", "A")}}},
  processor = {{"A", "1/4"}, {"B", "1/2"}},
}
