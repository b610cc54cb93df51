# The best solver that evoquay has for cranes: a beam search, beside islands of annealed schedules.
type: islands
topology: complete
interval: 1
migrants: 1
accept: better
share_by: evaluations
shares: {one-way: 0.7, fresh: 0.2, beam: 14, return: 0.6, detour: 0.8, zigzag: 0.5}
members:
  # Most good schedules are a single sweep with even loads. This finds one at once, on a ship of any size.
  one-way:
    type: ga
    evaluator: {type: qcsp-passes, passes: 1}
    population: 2
    seeded: true
    selection: {type: tournament, size: 2}
    crossover_rate: 0
    mutation_rate: 0
    replacement: fittest
    improve: {type: qcsp-balance, steps: 60, share: 0.002, initial_temperature: 0.04, turning: 0}
  # That population soon settles on one way to share the bays, so other ways start at random.
  fresh:
    type: random-search
    evaluator: {type: qcsp-passes, passes: 1}
    population: 1
    improve: {type: qcsp-balance, steps: 100, share: 0.001, initial_temperature: 0.15, turning: 0}
  # The last units of time need every crane's load to fit exactly, which is found crane by crane.
  beam: {type: qcsp-beam, evaluator: qcsp-sequence, most_tasks: 250}
  # Schedules in which all the cranes go there and back lie far from any sweep.
  return:
    type: random-search
    evaluator: {type: qcsp-passes, passes: 2}
    population: 1
    improve: {type: qcsp-balance, steps: 300, initial_temperature: 0.3, final_temperature: 0.015, turning: 0.5}
  # Short detours shave a little more off the others' best.
  detour:
    type: ga
    evaluator: {type: qcsp-passes, passes: 4}
    population: 2
    seeded: true
    selection: {type: tournament, size: 2}
    crossover_rate: 0
    mutation_rate: 0
    replacement: fittest
    improve: {type: qcsp-balance, steps: 100, share: 0.003, initial_temperature: 0.07, turning: 0.5}
  # On small ships with one heavy bay, cranes take turns at it, going to and fro.
  zigzag:
    type: random-search
    evaluator: {type: qcsp-passes, passes: 4}
    population: 1
    improve: {type: qcsp-balance, steps: 200, initial_temperature: 0.3, final_temperature: 0.06, turning: 0.5}
