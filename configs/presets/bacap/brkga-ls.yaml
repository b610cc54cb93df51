# The BRKGA, ending with ruin-and-recreate on adjacent vessels (Correcher and Alvarez-Valdes, 2017).
type: relay
stages:
  search: {algorithm: {preset: brkga}, share: 0.9}
  polish:
    type: polish
    evaluator: berth-placement
    improve: {type: berth-ruin, cluster: adjacent, selection: 1, paths: 60}
handover: 1000
