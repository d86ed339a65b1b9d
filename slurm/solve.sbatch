#!/bin/bash
# Solves a model over as many jobs as it takes: shortly before the time limit the search is saved, and the job
# requeues itself and resumes.
#
#   sbatch --ntasks=64 --time=4:00:00 slurm/solve.sbatch MODEL [polybb options]
#
# POLYBB_MPI           the program (build/polybb-mpi if there is one, else the one on the PATH)
# POLYBB_LAUNCHER      how to start it (mpirun); "srun" stands for "srun --mpi=pmix"
# POLYBB_RUN           the result goes to $POLYBB_RUN.json and the search to $POLYBB_RUN.ckpt (polybb-JOBID);
#                      give an earlier job's value to continue its search
# POLYBB_MAX_RESTARTS  how often the job may requeue itself (100)
#
#SBATCH --job-name=polybb
#SBATCH --output=polybb-%j.out
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@120
set -u

if (($# == 0)) || [[ -z ${SLURM_JOB_ID:-} ]]; then
  echo "usage: sbatch [sbatch options] solve.sbatch MODEL [polybb options]" >&2
  exit 2
fi

program=polybb-mpi
[[ -x build/polybb-mpi ]] && program=build/polybb-mpi
program=${POLYBB_MPI:-$program}
run=${POLYBB_RUN:-polybb-$SLURM_JOB_ID}
restarts=${SLURM_RESTART_COUNT:-0}

read -ra launcher <<<"${POLYBB_LAUNCHER:-mpirun}"
[[ ${launcher[*]} == srun ]] && launcher+=(--mpi=pmix)
# Otherwise the other ranks would wait for one that has died.
export SLURM_KILL_BAD_EXIT=1

options=(--checkpoint "$run.ckpt" --json "$run.json")
[[ -e $run.ckpt ]] && options+=(--resume "$run.ckpt")

# Both launchers pass SIGUSR1 on to the ranks. SIGTERM means that SLURM itself is ending or requeueing the job; it
# signals the ranks too, and this shell stays to give them what time there is to save.
time_is_up=false
child=
trap 'time_is_up=true; [[ -z $child ]] || kill -USR1 "$child" 2>/dev/null' USR1
trap : TERM

echo "solve.sbatch: start $((restarts + 1)) of job $SLURM_JOB_ID on ${SLURM_NTASKS:-1} ranks, $(date)"
"${launcher[@]}" "$program" "$@" "${options[@]}" &
child=$!
if $time_is_up; then kill -USR1 "$child"; fi

# A trap cuts `wait` short, so it is repeated. The last one gives the launcher's own exit code.
while kill -0 "$child" 2>/dev/null; do wait "$child"; done
wait "$child"
code=$?

# 1 is a stop with valid bounds. Above 128, the signal came before the ranks were ready for it.
if $time_is_up && ((code == 1 || code > 128)); then
  if ((restarts < ${POLYBB_MAX_RESTARTS:-100})); then
    echo "solve.sbatch: requeueing"
    scontrol requeue "$SLURM_JOB_ID" && exit 0
  fi
  echo "solve.sbatch: not requeued; to continue, submit again with POLYBB_RUN=$run" >&2
fi
exit "$code"
