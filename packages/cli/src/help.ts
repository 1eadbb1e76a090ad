/** What `--help` prints. */
export const HELP = `Usage: inversify-scheduling <command> [options]

cron "<expression>"     Its meaning, its next runs, and what clock changes do to it
rrule "<rule>"          The same for a recurrence rule of RFC 5545
  --zone <zone>         Such as Europe/Paris. Default: this machine's
  --dialect <name>      spring, unix or quartz. Default: by the number of fields
  --dst <rule>          once (default) or wall-clock
  --start-at <date>     What a rule without DTSTART counts from
  --count <n>           How many runs to list. Default: 5
  --from <date>         Such as 2027-03-01 or 2027-03-01T09:30Z. Default: now

check <module>          Validates an application's tasks against its configuration; runs none
  --export <name>       The export that is its @Configuration class
  --dir <folder>        Where application.* and .env are. Default: the working directory
  --profile <names>     Active profiles; may be repeated
  --file <file>         One more configuration file; may be repeated
  --timeout <duration>  When to give up. Default: 60s
  --<key>=<value>       Overrides a setting

All
  --json                One JSON document on stdout, also for errors
  -h, --help            This text
  -v, --version         The version

Exit codes: 0 valid, 1 invalid, 2 a mistake in the command line.`;
