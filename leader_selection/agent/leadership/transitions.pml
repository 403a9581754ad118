/* A Promela model of transitions.py, for Spin. docs/proof.md says what it proves.
 *
 * The first half has the rules, under the names that they have in Python. The second is the world
 * that calls them: a storm in which anything may happen, and a calm that may follow at any point.
 * Each rule prints its call and its result, and a test replays that on the Python class.
 */

#ifndef AGENTS
#define AGENTS 3
#endif
#ifndef CLAIMS
#define CLAIMS 3     /* that the storm may issue: starts, hand-overs and elections together */
#endif
#ifndef CRASHES
#define CRASHES 1    /* of agents and the master together; each may be followed by a restart */
#endif
#ifndef CHANGES
#define CHANGES 0    /* leavings and joinings together */
#endif
#ifndef FIRST
#define FIRST 0      /* the agent that the master names at the start */
#endif
#ifndef CALM_FROM
#define CALM_FROM 1  /* the claims after which the calm may come; never, if more than CLAIMS */
#endif
#ifndef TIMEOUT
#define TIMEOUT 4    /* ticks */
#endif
#ifndef BOUND
#define BOUND 11     /* ticks: `failover_bound` for a line of all agents */
#endif

#define PATIENCE (TIMEOUT / 4)
#define LONG (TIMEOUT + 1)
#define LIVES (2 * AGENTS + 1)

/* A claim is one integer, which is ordered as the tuple is. */
#define CLAIM(e, f, t, l, n) ((e) << 26 | (f) << 22 | (t) << 15 | (l) << 12 | (n) << 8)
#define EPOCH(c)       ((c) >> 26)
#define FOUNDER(c)     ((c) >> 22 & 15)
#define TERM(c)        ((c) >> 15 & 127)
#define LEADER(c)      ((c) >> 12 & 7)
#define INCARNATION(c) ((c) >> 8 & 15)
#define BEAT(c)        ((c) & 255)
#define SAME_LINE(c, d) ((c) >> 22 == (d) >> 22)
#define SAME_TERM(c, d) ((c) >> 15 == (d) >> 15)

/* ---- The rules ---------------------------------------------------------------------------- */

int claim[AGENTS];
bool holds[AGENTS];
byte quiet[AGENTS];  /* now - _advanced, up to LONG */
byte wait[AGENTS];   /* since - now, down to 0 */
byte life[AGENTS];   /* its incarnation, or 0 while it is dead */
bool out[AGENTS];    /* it is no member, and outside the graph */
bool changed;        /* whether the members ever have */

#define first_claim(l, n) CLAIM(1, n, 0, l, n)
#define next_claim(c, l, n) CLAIM(EPOCH(c), FOUNDER(c), TERM(c) + 1, l, n)
#define named(i) (EPOCH(claim[i]) > 0 && LEADER(claim[i]) == i)
#define ours(i) (named(i) && INCARNATION(claim[i]) == life[i])
#define gone(i) (EPOCH(claim[i]) -> out[LEADER(claim[i])] : changed)
#define takes_part(i) (life[i] && !out[i])

inline adopt(self, new) {
  claim[self] = new; holds[self] = false; quiet[self] = 0; wait[self] = 0
}

inline hear(self, heard) {
  if
  :: heard > claim[self] -> adopt(self, heard)
  :: else
  fi;
  printf("hear %d %d %d %d\n", self, heard, claim[self], holds[self])
}

inline elapse(self, ticks) {
  quiet[self] = (quiet[self] + ticks < LONG -> quiet[self] + ticks : LONG);
  wait[self] = (wait[self] > ticks -> wait[self] - ticks : 0);
  printf("elapse %d %d %d %d\n", self, ticks, claim[self], holds[self])
}

inline tick(self, failure_seen) {
  if
  :: ours(self) -> claim[self]++; holds[self] = (wait[self] == 0)
  :: !ours(self) && (failure_seen || named(self)) && quiet[self] > TIMEOUT ->
     adopt(self, CLAIM(EPOCH(claim[self]) + 1, life[self], 0, self, life[self]));
     wait[self] = PATIENCE
  :: else
  fi;
  printf("tick %d %d %d %d\n", self, failure_seen, claim[self], holds[self])
}

inline rest(self) {
  holds[self] = false; quiet[self] = 0;
  printf("wait %d 0 %d %d\n", self, claim[self], holds[self])
}

inline hand_over(self, successor) {
  if
  :: holds[self] && successor == next_claim(claim[self], LEADER(successor), INCARNATION(successor)) ->
     adopt(self, successor)
  :: else
  fi;
  printf("hand_over %d %d %d %d\n", self, successor, claim[self], holds[self])
}

/* ---- The storm ---------------------------------------------------------------------------- */

/* The air keeps each claim that was ever sent, sorted, without beats. Any agent may hear any
 * of them, at any time, any number of times or never. That takes in loss, delay, reordering and
 * repetition, on every graph, under every partition, and what the master passes on. */
int air[CLAIMS];
byte issued, crashes, changes;
byte owner[LIVES + 1];  /* for each incarnation so far, its agent + 1 */
bool evidence[AGENTS];  /* it has lost a neighbour, or came up during the run */
bool failed;            /* whether anything worse than a bad link has happened */

hidden int message, spare;
hidden byte j, k;
hidden byte one_leader_per_term, one_leader_per_line, one_leader_without_failure;
hidden byte one_leader_in_the_end;

inline send(c) {
  spare = c - BEAT(c);
  for (j : 0 .. CLAIMS - 1) {
    if
    :: spare && air[j] && SAME_TERM(spare, air[j]) ->
       one_leader_per_term = (spare == air[j]);
       assert(one_leader_per_term);
       spare = 0
    :: spare && !SAME_TERM(spare, air[j]) && spare > air[j] ->
       issued = issued + (air[j] == 0);
       message = air[j]; air[j] = spare; spare = message
    :: else
    fi
  }
}

inline check_safety() {
  for (j : 0 .. AGENTS - 2) {
    for (k : j + 1 .. AGENTS - 1) {
      if
      :: holds[j] && holds[k] ->
         one_leader_per_term = !SAME_TERM(claim[j], claim[k]);
         one_leader_per_line = !SAME_LINE(claim[j], claim[k]);
         one_leader_without_failure = failed;
         assert(one_leader_per_term);
         assert(one_leader_per_line);
         assert(one_leader_without_failure)
      :: else
      fi
    }
  }
}

inline boot(self, incarnation) {
  life[self] = incarnation; owner[incarnation] = self + 1;
  printf("boot %d %d 0 0\n", self, incarnation)
}

byte a, n, m;  /* the choices of one event: an agent, an incarnation, a place in the air */

inline choose(x, least, most) {
  x = least;
  do
  :: x < most -> x++
  :: break
  od;
  skip  /* Spin lets no `break` land on a d_step. */
}

inline event() {
  choose(a, 0, AGENTS - 1);
  if
  :: life[a] && issued < CLAIMS && (!issued || crashes < CRASHES) ->
     /* The master starts the run, or crashes and starts it again, on statuses of any age. */
     choose(n, 1, LIVES);
     if
     :: owner[n] == FIRST + 1 -> d_step {
          crashes = crashes + (issued > 0); failed = failed || issued;
          message = first_claim(FIRST, n);
          printf("first %d %d %d 0\n", FIRST, n, message);
          hear(a, message);
          send(message); skip
        }
     :: else
     fi
  :: life[a] && issued ->  /* A message arrives. */
     choose(m, 0, issued - 1);
     d_step { hear(a, air[m]) }
  :: d_step {  /* The agent that a claim names takes over, or finds that it was its former life. */
       takes_part(a) && named(a) && !holds[a] && (ours(a) || issued < CLAIMS) ->
       elapse(a, LONG); tick(a, evidence[a]); send(claim[a]); skip
     }
  :: d_step {  /* It loses a neighbour, which may be dead, cut off or just slow, and times out. */
       takes_part(a) && !named(a) && issued && issued < CLAIMS ->
       evidence[a] = true; failed = true;
       elapse(a, LONG); tick(a, evidence[a]); send(claim[a]); skip
     }
  :: d_step {  /* Its claim names one that has left without handing over, and it times out. */
       takes_part(a) && gone(a) && issued && issued < CLAIMS ->
       failed = true;
       elapse(a, LONG); tick(a, true); send(claim[a]); skip
     }
  :: d_step {  /* It leaves the graph, whether or not it has handed over; or it joins again. */
       changes < CHANGES ->
       changes++; changed = true; out[a] = !out[a];
       if
       :: life[a] && out[a] -> rest(a)
       :: else
       fi
     }
  :: takes_part(a) && named(a) && issued < CLAIMS ->
     /* It, or the master, picks a successor on news of any age: perhaps one that is dead. */
     choose(m, 0, issued - 1);
     choose(n, 1, LIVES);
     if
     :: owner[n] && owner[n] != a + 1 -> d_step {
          message = next_claim(air[m], owner[n] - 1, n);
          hand_over(a, message);
          send(claim[a]); skip
        }
     :: else
     fi
  :: d_step {  /* It crashes, and forgets everything. */
       life[a] && crashes < CRASHES ->
       crashes++; failed = true; life[a] = 0; evidence[a] = false; adopt(a, 0)
     }
  :: !life[a] ->  /* It restarts. Incarnations are random, so the new one ranks anywhere. */
     choose(n, 0, AGENTS);
     if
     :: !owner[2 * n + 1] -> boot(a, 2 * n + 1); evidence[a] = (issued > 0)
     :: else
     fi
  :: else
  fi;
  d_step { check_safety(); a = 0; n = 0; m = 0 }
}

/* ---- The calm ----------------------------------------------------------------------------- */

/* The dead stay dead. The links that are left form any graph, and each takes one tick. */
byte links[AGENTS];  /* a bit for each neighbour */
bool busy;           /* whether each leader hands over after one tick */

hidden int sent[AGENTS], settled[AGENTS];
hidden byte part[AGENTS], led[AGENTS];
hidden byte members, i, time, step, leaders, recent, held, witnessed;

#define LINKED(x, y) (links[x] >> (y) & 1)

inline choose_links() {
  for (a : 0 .. AGENTS - 2) {
    for (n : a + 1 .. AGENTS - 1) {
      if
      :: takes_part(a) && takes_part(n) -> links[a] = links[a] | 1 << n; links[n] = links[n] | 1 << a
      :: skip
      fi
    }
  }
}

inline find_parts() {
  members = 0;
  for (i : 0 .. AGENTS - 1) {
    part[i] = links[i] | 1 << i; led[i] = 0; members = members | (!out[i]) << i
  };
  for (k : 0 .. AGENTS - 1) {
    for (i : 0 .. AGENTS - 1) { part[i] = (part[i] >> k & 1 -> part[i] | part[k] : part[i]) }
  }
}

/* The members' graph is connected, so in a part that lacks a member, someone misses a neighbour.
 * Let that be its first member from `witness` on. With `witness` at AGENTS, everybody does. */
inline notice_losses(witness) {
  for (i : 0 .. AGENTS - 1) {
    k = witness % AGENTS;
    do
    :: part[i] >> k & 1 -> break
    :: else -> k = (k + 1) % AGENTS
    od;
    if
    :: witness == AGENTS || (k == i && !out[i] && part[i] != members) ->
       evidence[i] = true; failed = true
    :: else
    fi
  }
}

inline calm_tick() {
  for (i : 0 .. AGENTS - 1) { sent[i] = claim[i] };
  for (i : 0 .. AGENTS - 1) {
    if
    :: takes_part(i) ->
       held = holds[i];
       elapse(i, step);
       for (k : 0 .. AGENTS - 1) {
         if
         :: LINKED(i, k) -> hear(i, sent[k])
         :: else
         fi
       };
       witnessed = evidence[i] || gone(i);
       failed = failed || gone(i);
       tick(i, witnessed);
       if
       :: busy && held && links[i] ->
          k = (i + 1) % AGENTS;
          do
          :: LINKED(i, k) -> break
          :: else -> k = (k + 1) % AGENTS
          od;
          message = next_claim(claim[i], k, life[k]);
          hand_over(i, message)
       :: else
       fi;
       led[i] = (holds[i] -> time : led[i])
    :: else
    fi
  }
}

/* Each part has one line, which it keeps, and one leader; if `busy`, now or on the last tick. */
inline check_parts() {
  for (i : 0 .. AGENTS - 1) {
    leaders = 0; recent = false; one_leader_in_the_end = true;
    settled[i] = (time == BOUND -> claim[i] : settled[i]);
    for (k : 0 .. AGENTS - 1) {
      if
      :: part[i] >> k & 1 ->
         leaders = leaders + holds[k];
         recent = recent || led[k] + busy >= time;
         one_leader_in_the_end = one_leader_in_the_end && SAME_LINE(claim[k], settled[i])
      :: else
      fi
    };
    one_leader_in_the_end = !takes_part(i) || (one_leader_in_the_end && leaders <= 1 && recent);
    assert(one_leader_in_the_end)
  }
}

active proctype world() {
  d_step {
    for (i : 0 .. AGENTS - 1) { boot(i, 2 * i + 2) };
    skip
  };
  do
  :: atomic { event() }
  :: d_step {  /* Forget the storm's history, so that Spin plays each outcome of it only once. */
       issued >= CALM_FROM ->
       for (j : 0 .. CLAIMS - 1) { air[j] = 0 };
       for (j : 1 .. LIVES) { owner[j] = 0 };
       issued = 0; crashes = 0; changes = 0
     };
     break
  od;
  atomic {
    choose_links();
    choose(a, 0, AGENTS);
    choose(n, 0, 1);  /* whether every timeout is just running out */
    choose(m, 0, 1);
    d_step {
      busy = m;
      find_parts();
      notice_losses(a);
      for (time : 1 .. BOUND + LONG) {
        step = (time == 1 && n -> LONG : 1);
        calm_tick();
        check_safety();
        if
        :: time >= BOUND -> check_parts()
        :: else
        fi
      };
      for (i : 0 .. AGENTS - 1) {
        adopt(i, 0); life[i] = 0; links[i] = 0; evidence[i] = false; out[i] = false
      };
      a = 0; n = 0; m = 0
    }
  }
}
