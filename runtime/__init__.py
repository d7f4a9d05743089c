"""What every stage needs of the machine: safe writes, locked folders, workers and the cluster."""
