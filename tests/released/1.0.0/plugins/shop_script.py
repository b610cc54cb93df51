def mirror(genomes):
    return genomes[:, ::-1]
