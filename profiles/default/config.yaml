# A failed job's log holds the cause and the fix.
show-failed-logs: true
# Jobs are many and short; solving for the best order would take longer than they do.
scheduler: greedy
scheduler-subsample: 16
rerun-incomplete: true
# At most this many scenes are fetched at once.
resources:
  downloads: 4
