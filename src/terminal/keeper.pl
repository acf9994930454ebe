# launcher.sh and keeper.sh in one, at half their cost: perl can give a forked keeper its own session, where bash
# has to start two more programs. It must behave as they do; their comments give the reasons.
# keeper.pl <spool> <bash> <number of setsid> <number of gettimeofday> (<key> <terminal>)...
# It loads no module, as that would take longer than the launch.

my ($spool, $bash, $SETSID, $GETTIMEOFDAY, @launches) = @ARGV;
my ($CLOSE_RANGE, $TIOCSCTTY, $F_SETFL, $O_RDWR, $NEW_FOR_APPENDING) = (436, 0x540E, 4, 2, 02301);
my @group_signals = qw(INT QUIT TERM HUP USR1 USR2 ALRM PIPE TSTP TTIN TTOU);
my ($base, $master, $run, @relay);

# close_range needs Linux 5.9. Without it nothing has been launched yet, and the holder turns to bash.
syscall($CLOSE_RANGE, 3 + @launches / 2, 0x7fffffff, 0) == 0 or exit 1;

for (my $fd = 3; my ($key, $terminal) = splice @launches, 0, 2; $fd++) {
  open STDIN, '+<', $terminal or next;
  keep("$spool/$key", $terminal, $fd) if (fork // 1) == 0;
}

sub keep {
  ($base, my $terminal, my $fd) = @_;
  $0 = "keeper $base";
  syscall($CLOSE_RANGE, 3, $fd - 1, 0) if $fd > 3;
  syscall($CLOSE_RANGE, $fd + 1, 0x7fffffff, 0);
  open $master, '+<&=', $fd or exit;
  syscall(0 + $SETSID) > 0 && ioctl STDIN, $TIOCSCTTY, 0 or exit;
  $SIG{$_} = 'IGNORE' for @group_signals;
  $SIG{URG} = \&relay;

  sysopen $run, "$base.run", $NEW_FOR_APPENDING or exit;
  my $keeper = $$;
  open my $stat, '<', '/proc/self/stat' or give_back($keeper);
  my $started = (split / /, <$stat> =~ s/.*\) //sr)[19];
  close $stat;

  my $job = fork // give_back($keeper);
  if ($job == 0) {
    -s "$base.job" && say_once("started $keeper $started $$ $terminal " . now()) or give_back($keeper);
    become("$base.job");
  }
  my $status = status_of($job);
  report("exited $status " . now());

  if (-e "$base.after") {
    my $after = fork;
    become("$base.after", $status) if ($after // 1) == 0;
    status_of($after) if $after;
    report('closed');
  }

  while (-e "$base.run") {
    relay();
    kill 'STOP', $$;
  }
  kill 'KILL', @relay;
  exit;
}

sub give_back {
  unlink "$base.run";
  kill 'KILL', @_;
  exit;
}

sub now {
  syscall(0 + $GETTIMEOFDAY, my $time = "\0" x 16, 0);
  return sprintf '%d.%06d', unpack 'q2', $time;
}

sub say_once {
  my $line = "\n$_[0];\n";
  return syswrite($run, $line) == length $line;
}

sub report {
  sleep 1 until !-e "$base.run" || say_once(@_);
}

# A status that cannot be had must not pass for 0.
sub status_of {
  waitpid($_[0], 0) == $_[0] or return 255;
  return $? & 127 ? 128 + ($? & 127) : $? >> 8;
}

sub become {
  my ($file, @more) = @_;
  $SIG{$_} = 'DEFAULT' for @group_signals;
  open(STDOUT, '>&', STDIN) && open(STDERR, '>&', STDIN) && open my $script, '<', $file or exit 126;
  my ($directory, $umask, $count, @environment) = split /\0/, do { local $/; <$script> };
  my @words = splice @environment, 0, $count;
  chdir $directory or print("FAILURE (status=1): cannot enter the directory $directory\n"), exit 1;
  umask oct $umask;
  %ENV = map { split /=/, $_, 2 } @environment;
  exec $bash, @words, @more;
  print "FAILURE (status=126): cannot start $bash: $!\n";
  exit 126;
}

sub relay {
  local ($?, $!);
  # URG may call this in the middle of itself, and a third cat would tear the output apart.
  return if $relaying;
  local $relaying = 1;
  return if @relay == 2 || !-p "$base.out";
  fcntl $master, $F_SETFL, $O_RDWR;
  while (@relay < 2) {
    my $cat = fork // return;
    if ($cat == 0) {
      if (@relay) { open(STDIN, '+<', "$base.in") && open(STDOUT, '>&', $master) or exit }
      else { open(STDIN, '<&', $master) && open(STDOUT, '+<', "$base.out") or exit }
      exec 'cat' or exit;
    }
    push @relay, $cat;
  }
  report("relay @relay");
}
