# shellcheck shell=bash disable=SC2034  # the variables are for the job scripts

# ==== SITE SETTINGS: the one place to edit =====================================================
# Give the account and the partition to sbatch (-A, -p), or export SBATCH_ACCOUNT and
# SBATCH_PARTITION. Flags such as --nodes and --time override those in the scripts.

# module load gcc openmpi petsc hdf5

# The program. It must be on a file system that all nodes see, as must the results folder.
program=${THALWEG:-thalweg}

# How to start the ranks: "srun --mpi=pmix" for Open MPI, "srun --mpi=pmi2" for MPICH, or "mpirun".
protocol=pmix
if [[ $(ldd "$(command -v "$program")" 2>/dev/null) =~ libmpi(ch)?\.so\.12 ]]; then protocol=pmi2; fi
read -ra launcher <<<"${THALWEG_LAUNCHER:-srun --mpi=$protocol}"

# A job is not requeued once this many runs in a row have stopped at the same point.
patience=${THALWEG_PATIENCE:-3}

# ==== END OF SITE SETTINGS =====================================================================
