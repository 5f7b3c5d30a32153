import Cabletrench.Duals.Row

/-! The rows that count arcs. -/
namespace Cabletrench.Setting
variable {P : Problem} (z : Setting P)

def required (e : Nat) : Check z.Law := do
  let ⟨inside, required⟩ ← need (e < P.edges.size ∧ (P.edge e).required) s!"edge {e} is not required"
  return ⟨{ side := 1, touches := fun _ => true, applies := (·.feed.edge? = e), term := fun _ _ => 1 }, fun w =>
      Inequality.holds_plain <| by
    obtain ⟨v, member, dug⟩ := P.digs_iff.1 (w.valid.required e inside required)
    exact Int.le_trans (by simp [dug]) (le_sum member fun _ _ => by split <;> omega)⟩

def mostOnward (P : Problem) (role : Role) (v : Nat) :
    Check {most // v ∈ P.vertices ∧ (P.point v).maxOnward = some most} := do
  let ⟨member, _⟩ ← need (v ∈ P.vertices ∧ (P.point v).role = role) s!"vertex {v} has no such limit"
  let ⟨most, limit⟩ ← found (P.point v).maxOnward s!"vertex {v} has no such limit"
  return ⟨most, member, limit⟩

/-- The rows `feeders` and `branches`. -/
def leaving (role : Role) (v : Nat) : Check z.Law := do
  let ⟨most, member, limit⟩ ← mostOnward P role v
  return z.atMost most (fun _ => true) (·.tail = v) fun w => by simpa using w.valid.onward v member most limit

def roots : Check z.Law := do
  let ⟨most, limit⟩ ← found P.maxRoots "there is no limit on roots"
  return z.atMost most (fun _ => true) (·.feed = .opened) fun w =>
    Nat.le_trans (sum_le_sum fun v _ => by grind) (w.valid.roots most limit)

/-- The edges run along `e` from `v`, and the last leaves it to the right. -/
def leavesRight (P : Problem) (e v : Nat) : List Nat → Bool
  | [] => false
  | f :: rest =>
    let w := if (P.edge f).one = v then (P.edge f).other else (P.edge f).one
    (P.edge f).Joins v w && if rest.isEmpty then P.meets e f v = .right else P.meets e f v = .along
      && leavesRight P e w rest

theorem leavesRight_sound {L : Layout} {e v : Nat} {edges used : List Nat} (h : leavesRight P e v edges)
    (dug : ∀ f ∈ edges, P.Digs L f) (once : edges.Nodup) (fresh : ∀ f ∈ edges, f ∉ used) :
    P.LeavesRight L e used v := by
  induction edges generalizing v used with
  | nil => cases h
  | cons f rest ih =>
    simp only [leavesRight, Bool.and_eq_true, decide_eq_true_eq] at h
    obtain ⟨joins, onward⟩ := h
    by_cases last : rest.isEmpty
    · exact .here (fresh f (.head _)) (dug f (.head _)) joins (by simpa [last] using onward)
    · simp only [last, Bool.false_eq_true, if_false, Bool.and_eq_true, decide_eq_true_eq] at onward
      exact .later (fresh f (.head _)) (dug f (.head _)) joins onward.1
        (ih onward.2 (fun f listed => dug f (.tail _ listed)) (List.nodup_cons.1 once).2 (by clear ih; grind))

def across (e v : Nat) (edges : List Nat) : Check z.Law := do
  let first :: rest := edges | refuse "a string needs two or more edges"
  let all := e :: first :: rest
  let ⟨once, _⟩ ← need (distinct all ∧ all.all (· < P.edges.size) ∧ rest.length < 10000)
    "a string needs different edges, and at most 10,000"
  let far := if (P.edge first).one = v then (P.edge first).other else (P.edge first).one
  let ⟨forbidden, joins, left, right⟩ ←
    need (P.noCrossings ∧ (P.edge first).Joins v far ∧ P.meets e first v = .left ∧ leavesRight P e v rest)
    s!"the edges are no string across edge {e}"
  let ends := Std.HashSet.ofList (all.flatMap fun f => [(P.edge f).one, (P.edge f).other])
  return z.atMost (all.length - 1) ends.contains (fun way => all.any (way.feed.edge? = some ·)) fun w =>
    count_lt (fun v f => (w.L.feed v).edge? = some f)
      (fun f _ v one u other => by
        cases first : w.L.feed v <;> cases second : w.L.feed u <;> simp [Feed.edge?]
        rintro rfl rfl
        exact w.valid.edge_once one other first second)
      fun each => by
        have dug f (listed : f ∈ all) : P.Digs w.L f := P.digs_iff.2 (by simpa using each f listed)
        have once : first ≠ e ∧ rest.Nodup ∧ ∀ f ∈ rest, f ∉ [first, e] := by
          have : (e :: first :: rest).Nodup := nodup_of_distinct once
          clear each dug; grind
        exact w.valid.strings forbidden e first v far (dug _ (.head _)) (dug _ (.tail _ (.head _))) joins left once.1
          (leavesRight_sound right (fun f listed => dug f (.tail _ (.tail _ listed))) once.2.1 once.2.2)

def clique (arcs : Array Nat) : Check z.Law := do
  insist (arcs.size ≤ 10000) "a clique has at most 10,000 arcs"
  let trenches ← arcs.toList.mapM z.findTrench
  let ⟨clash⟩ ← need (∀ a ∈ trenches, ∀ b ∈ trenches, a.head < b.head → a.tail = b.head ∧ b.tail = a.head
    ∨ P.noCrossings ∧ a.edge ≠ b.edge ∧ P.crosses (min a.edge b.edge) (max a.edge b.edge))
    "a layout may have two arcs of the clique"
  let heads := Std.HashSet.ofList (trenches.map (·.head))
  return z.atMost 1 heads.contains (fun way => trenches.any (·.isWay way)) fun w => count_le_one <| by
    suffices apart : ∀ v ∈ P.vertices, ∀ u ∈ P.vertices, trenches.any (·.isWay (w.way v))
      → trenches.any (·.isWay (w.way u)) → ¬v < u from
      fun v one u other first second => by
        have := apart v one u other first second; have := apart u other v one second first; omega
    simp only [List.any_eq_true, Trench.isWay_iff]
    rintro _ one _ other ⟨a, listed, rfl, first⟩ ⟨b, also, rfl, second⟩ less
    rcases clash a listed b also less with ⟨_, _⟩ | ⟨forbidden, different, cross⟩
    · have := (w.valid.trench one first).depth; have := (w.valid.trench other second).depth; clear clash; grind
    · have dug : P.Digs w.L a.edge ∧ P.Digs w.L b.edge := ⟨⟨_, one, _, first⟩, _, other, _, second⟩
      exact w.valid.pairs forbidden _ _ (by rw [Nat.min_def]; split <;> simp [dug]) (by rw [Nat.max_def]; split <;>
        simp [dug])
        (by omega) cross

/-- The arcs lead to `v`, the last one first. -/
def leadBack (v : Nat) : List Trench → Bool
  | [] => true
  | t :: rest => t.head = v && leadBack t.tail rest

def overlong (arcs : List Nat) : Check z.Law := do
  insist (distinct arcs ∧ !arcs.isEmpty) "a path needs one or more different arcs"
  let path := (← arcs.mapM z.findTrench).reverse
  let k := (path.head?.map (·.head)).getD 0
  let ⟨room, is⟩ ← found (z.room k) s!"vertex {k} has no reach"
  let ⟨member, leads, long⟩ ←
    need (k ∈ P.vertices ∧ leadBack k path ∧ room < ∑ t ∈ path, z.lengths.detourOf t.edge t.tail t.head)
    "the arcs are no path beyond the reach"
  let heads := Std.HashSet.ofList (path.map (·.head))
  return z.atMost (path.length - 1) heads.contains (fun way => path.any (·.isWay way)) fun w =>
    count_lt (n := P.points.size) (items := path) (fun v t =>
        t.isWay (w.way v)) (by simp +contextual [Trench.isWay_iff]) fun each => by
      refine Nat.not_le.2 long (Nat.le_trans ?_ (w.theta_le member is))
      clear long member is heads
      generalize k = v, path = path at *
      induction path generalizing v with
      | nil => exact Nat.zero_le _
      | cons t rest ih =>
        obtain ⟨rfl, back⟩ : t.head = v ∧ leadBack t.tail rest := by simpa [leadBack] using leads
        obtain ⟨inside, feed⟩ : t.head ∈ P.vertices ∧ w.L.feed t.head = .trench t.edge t.tail := by
          obtain ⟨v, inside, is⟩ := each t (.head _)
          obtain ⟨rfl, feed⟩ : v = t.head ∧ w.L.feed v = .trench t.edge t.tail := (t.isWay_iff w v).1 is
          exact ⟨inside, feed⟩
        have := ih t.tail back fun t listed => each t (.tail _ listed)
        rw [sum_cons, (w.routes.of_trench inside feed).2]; omega

/-- The trench before an arc carries its load, and the cables of its tail. -/
def feed (arc least : Nat) : Check z.Law := do
  let t ← z.findTrench arc
  let enough := least + P.cables t.tail
  return ⟨{ side := 0, touches := fun v => v = t.head || v = t.tail
            applies := fun way => t.isWay way || way.head = t.tail && way.feed ≠ .unused && way.tail ≠ t.head
            term := fun way c =>
              if t.isWay way then (if least ≤ c.lo then -1 else 0) else if enough ≤ c.hi then 1 else 0 },
    fun w => Inequality.holds_plain <| by
      have isWay := t.isWay_iff w
      by_cases taken : t.head ∈ P.vertices ∧ w.L.feed t.head = .trench t.edge t.tail ∧ least ≤ (w.choice t.head).lo
      case neg => exact sum_nonneg (by grind)
      obtain ⟨member, feed, _⟩ := taken
      have dug := w.valid.trench member feed
      have passes := w.valid.loads.child_le member (Layout.parent_of feed ▸ dug.inside)
      rw [Layout.parent_of feed] at passes
      have := (w.fits _ member).1
      have := (w.fits _ dug.inside).2.1
      have := dug.used
      have : t.tail ≠ t.head ∧ w.L.parent t.tail ≠ t.head := by
        have := w.valid.above dug.inside; have := dug.depth; have := mem_upTo.1 member; grind
      refine sum_nonneg_of_pair member dug.inside fun v _ => ?_
      by_cases v = t.head <;> by_cases v = t.tail <;> grind⟩

/-- At least `count` choices on the arcs have classes from `least` on; or fewer. -/
structure Decision where
  (arcs heads : Ids)
  (least count : Nat)
  isReached : Bool

def Decision.row (d : Decision) : Inequality :=
  { side := if d.isReached then d.count else 1 - d.count, touches := d.heads.contains, applies := (d.arcs.contains ·.id)
    term := fun _ c => if d.least ≤ c.lo then (if d.isReached then 1 else -1) else 0 }

/-- A tally is a whole number. -/
theorem Decision.either {z : Setting P} (w : z.Solution) (arcs heads : Ids) (least count : Nat) :
    (row ⟨arcs, heads, least, count, true⟩).Holds w ∨ (row ⟨arcs, heads, least, count, false⟩).Holds w := by
  let tally v : Int :=
    if heads.contains v ∧ arcs.contains (w.way v).id then (if least ≤ (w.choice v).lo then 1 else 0) else 0
  by_cases reached : count ≤ sum P.vertices tally
  · exact .inl (Inequality.holds_plain reached)
  · refine .inr (Inequality.holds_plain (Int.le_trans (b := -sum P.vertices tally) (by simp; omega) ?_))
    rw [sum_hom (fun a : Int => -a) rfl (by omega)]
    exact sum_le_sum fun v _ => by simp only [tally]; grind

end Cabletrench.Setting
