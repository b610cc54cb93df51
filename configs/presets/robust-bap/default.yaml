# The best solver that evoquay has for robust berths: rules span the front, and small steps push it on.
type: relay
stages:
  rules:
    algorithm:
      type: random-search
      evaluator: &rules {type: robust-dispatch, seeding: rules, seed_count: 2000}
      population: 2000
      seeded: true
    stall: 1
    share: 0.1
  search:
    type: nsga2
    evaluator: *rules
    crossover: whole-genes
    crossover_rate: 0.3
    mutation: nudge
    mutation_rate: 1
    front_search: {type: archive-annealing, mutation: nudge, chains: 100, initial_temperature: 0.0001, final_temperature: 0.00001, steps: 1}
    front_search_interval: 2
handover: 200
