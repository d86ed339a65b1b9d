#!/bin/bash
# Solves a model over as many jobs as it takes. Shortly before the time limit, or when a rank is lost, the job requeues
# itself and resumes from its checkpoint.
#
#   sbatch --ntasks=64 --time=4:00:00 slurm/solve.sbatch [POLYBB_NAME=VALUE...] MODEL [polybb options]
#
# These settings come from the environment, or from words before the model, which also pass --export=NONE.
#
# POLYBB_MPI           the program (build/polybb-mpi if there is one, else the one on the PATH)
# POLYBB_LAUNCHER      how to start it (mpirun); "srun" stands for "srun --mpi=pmix"
# POLYBB_RUN           unless --json or --checkpoint say otherwise, the result goes to $POLYBB_RUN.json and the search
#                      to $POLYBB_RUN.ckpt (polybb-JOBID); give an earlier job's value to continue its search
# POLYBB_MAX_RESTARTS  how often the job may requeue itself (100)
#
# In a job array, %a in any argument and in POLYBB_RUN stands for the task's index.
#
#SBATCH --job-name=polybb
#SBATCH --output=polybb-%j.out
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@120
set -u

# So many faults with no new checkpoint between them are no accident.
most_faults_in_a_row=3

refuse() {
  echo "solve.sbatch: $1" >&2
  echo "usage: sbatch [sbatch options] solve.sbatch [POLYBB_NAME=VALUE...] MODEL [polybb options]" >&2
  exit 2
}

[[ -n ${SLURM_JOB_ID:-} ]] || refuse "submit this script with sbatch"
while [[ ${1:-} =~ ^(POLYBB_[A-Z_]+)=(.*)$ ]]; do
  case ${BASH_REMATCH[1]} in
    POLYBB_MPI | POLYBB_LAUNCHER | POLYBB_RUN | POLYBB_MAX_RESTARTS) declare "$1" ;;
    *) refuse "there is no setting ${BASH_REMATCH[1]}" ;;
  esac
  shift
done
(($#)) || refuse "no model is given"
most_restarts=${POLYBB_MAX_RESTARTS:-100}
[[ $most_restarts =~ ^[0-9]{1,9}$ ]] || refuse "POLYBB_MAX_RESTARTS takes a whole number, not '$most_restarts'"

program=polybb-mpi
[[ -x build/polybb-mpi ]] && program=build/polybb-mpi
program=${POLYBB_MPI:-$program}
run=${POLYBB_RUN:-polybb-$SLURM_JOB_ID}
restarts=${SLURM_RESTART_COUNT:-0}

job=$SLURM_JOB_ID
if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
  # One task has the array's own number, by which SLURM means all of them.
  job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
  run=${run//%a/$SLURM_ARRAY_TASK_ID}
  set -- "${@//%a/$SLURM_ARRAY_TASK_ID}"
fi

read -ra launcher <<<"${POLYBB_LAUNCHER:-mpirun}"
[[ ${launcher[*]} == srun ]] && launcher+=(--mpi=pmix)
# Otherwise the other ranks would wait for one that has died.
export SLURM_KILL_BAD_EXIT=1
# srun, also the one within mpirun, would inherit sbatch's --export=NONE and start its tasks without even a PATH.
export SLURM_EXPORT_ENV=ALL SRUN_EXPORT_ENV=ALL PATH

# Takes the options that name the run's files out of the others. As in polybb, the last one counts.
declare -A file=([checkpoint]=$run.ckpt [json]=$run.json)
words=()
while (($#)); do
  case $1 in
    --checkpoint=* | --json=* | --resume=*)
      set -- "${1%%=*}" "${1#*=}" "${@:2}"
      ;;
    --checkpoint | --json | --resume)
      [[ -n ${2:-} && $2 != --* ]] || refuse "$1 needs a value"
      file[${1#--}]=$2
      shift 2
      ;;
    *)
      words+=("$1")
      shift
      ;;
  esac
done
checkpoint=${file[checkpoint]}
# The user's --resume says where to begin. A later start would lose the job's own progress by it.
if [[ -s $checkpoint ]] && { [[ -z ${file[resume]:-} ]] || ((restarts > 0)); }; then file[resume]=$checkpoint; fi
# The result says how a start ended, so one that is meant for a stream or a device passes through a file.
destination=${file[json]}
if [[ $destination =~ ^(-|/dev/std.*|/dev/fd/.*|/proc/.*)$ || (-e $destination && ! -f $destination) ]]; then
  file[json]=$checkpoint.result
fi
options=()
for name in "${!file[@]}"; do options+=("--$name" "${file[$name]}"); done

# Changes whenever the file is written.
stamp() { if [[ -s $1 ]]; then stat --dereference --format='%i %y' -- "$1"; else echo none; fi; }
old_result=$(stamp "${file[json]}")

# Both launchers pass SIGUSR1 on to the ranks. SIGTERM means that SLURM itself is ending or requeueing the job; it
# signals the ranks too, and this shell stays to give them what time there is to save.
time_is_up=false
is_ending=false
child=
trap 'time_is_up=true; [[ -z $child ]] || kill -USR1 "$child" 2>/dev/null' USR1
trap 'is_ending=true' TERM

# await_end PROCESS SECONDS
await_end() {
  local tenths
  for ((tenths = 10 * $2; tenths > 0; --tenths)); do
    kill -0 "$1" 2>/dev/null || return 0
    sleep 0.1
  done
  return 1
}

# When the ranks have given up on a silent host, the launcher still waits for its own process there, perhaps for ever.
# So this passes on their messages, which follow the launcher's process number, and then ends it and returns 4.
watch_messages() {
  trap '' TERM
  local process line
  read -r process
  while IFS= read -r line || [[ -n $line ]]; do
    printf '%s\n' "$line" >&2
    [[ $line == *"polybb: error: "*"; ending the job"* ]] || continue
    cat <&0 >&2 &
    await_end "$process" 2 || kill -KILL "$process"
    return 4
  done
}
exec {messages}> >(watch_messages)
watcher=$!

echo "solve.sbatch: start $((restarts + 1)) of job $job on ${SLURM_NTASKS:-1} ranks, $(date)"
{
  echo "$BASHPID" >&2
  [[ $destination != - ]] || exec >&2
  exec "${launcher[@]}" "$program" "${options[@]}" "${words[@]}" {messages}>&-
} 2>&"$messages" &
child=$!
exec {messages}>&-
if $time_is_up; then kill -USR1 "$child"; fi

# A signal during `wait` can cost the launcher's exit code, so that is called only once it has ended.
until await_end "$child" 60; do :; done
wait "$child"
code=$?
if await_end "$watcher" 3; then
  wait "$watcher" 2>/dev/null
  (($? != 4)) || code=4
fi

status=
if [[ $(stamp "${file[json]}") != "$old_result" ]]; then
  status=$(sed -nE '/"status":/{s/.*"status": *"([a-z_]+)".*/\1/p;q}' -- "${file[json]}")
  if [[ ${file[json]} != "$destination" ]]; then
    case $destination in
      - | /dev/stdout) cat ;;
      *) cat >>"$destination" ;;
    esac <"${file[json]}" && rm -- "${file[json]}"
  fi
fi

# Open MPI 5's mpirun exits with 0 when it loses a daemon. The other ranks are then killed, or told to stop.
if ((code == 0)); then
  case $status in
    "" | interrupted) status='' code=4 ;;
    *_limit | stalled) code=1 ;;
  esac
fi

# 4 is a silent rank, and a killed one gives a code above 128. For a lost host the launchers have codes of their own,
# among them the 1 of a stop at a limit. Only such a stop leaves a result.
lost_a_rank() {
  [[ -z $status ]] || return 1
  case $code in
    2 | 3 | 126 | 127 | 130 | 143) return 1 ;; # an error that would recur, or somebody's wish
    1) [[ -s $checkpoint ]] ;;
  esac
}

# Returns only if the job is not to go on.
requeue() {
  # scontrol would revive a job that was cancelled a moment ago.
  if $is_ending || [[ $(squeue --noheader --states=all --jobs="$job" --format=%T) =~ COMPLETING|CANCELLED ]]; then
    return
  fi
  ((restarts < 10#$most_restarts)) || return
  echo "solve.sbatch: requeueing"
  scontrol requeue "$job" && exit 0
}

faults=$checkpoint.faults
# 1 is a stop with valid bounds. Above 128, the signal came before the ranks were ready for it.
if $time_is_up && ((code == 1 || code > 128)); then
  requeue
elif lost_a_rank; then
  stamp "$checkpoint" >>"$faults"
  in_a_row=$(grep --count --line-regexp --fixed-strings "$(stamp "$checkpoint")" "$faults")
  echo "solve.sbatch: the ranks ended with code $code and no result (fault ${in_a_row:-1} since the last checkpoint)" >&2
  ((in_a_row < most_faults_in_a_row)) && requeue
else
  rm -f -- "$faults"
  exit "$code"
fi
rm -f -- "$faults"
echo "solve.sbatch: not requeued; to continue, submit again with --checkpoint $checkpoint" >&2
exit "$code"
