# ga, tuned. Use it as `preset: tuned.yaml`, or with `solve --algorithm`.
type: ga
population: 6
mutation: swap
