import Cabletrench.Node.Lookup

/-! `reroute`: a solution may dig a path in place of an arc, and then keep a tree of shortest paths. -/
namespace Cabletrench

/-- A walk from the source to a vertex over the `dug` arcs, with its length and its number of arcs. -/
inductive Walk (dug : Nat → Arc → Prop) : Nat → Nat → Nat → Prop
  | source : Walk dug 0 0 0
  | step {v a length hops} : dug v a → Walk dug a.tail length hops → Walk dug v (length + a.s) (hops + 1)

def Reaches (dug : Nat → Arc → Prop) (v : Nat) (most : Int) : Prop :=
  ∃ length hops, Walk dug v length hops ∧ length ≤ most

theorem Reaches.step {dug : Nat → Arc → Prop} {v : Nat} {a : Arc} {x y : Int} (has : dug v a) :
    Reaches dug a.tail x → x + a.s ≤ y → Reaches dug v y :=
  fun ⟨_, _, walk, _⟩ _ => ⟨_, _, walk.step has, by omega⟩

/-- Among the shortest walks to each vertex, those with the fewest arcs form a tree. -/
theorem shortest_tree (dug : Nat → Arc → Prop) : ∃ (pick : Nat → Arc) (dist rank : Nat → Nat), ∀ v x,
    Reaches dug v x → dist v ≤ x ∧ (v ≠ 0 → dug v (pick v) ∧ Reaches dug (pick v).tail x
      ∧ dist (pick v).tail + (pick v).s ≤ dist v ∧ rank (pick v).tail < rank v) := by
  have best v : ∃ best : Nat × Nat, ∀ length hops, Walk dug v length hops →
      Walk dug v best.1 best.2 ∧ best.1 ≤ length ∧ (best.1 = length → best.2 ≤ hops) := by
    by_cases some : ∃ length hops, Walk dug v length hops
    · obtain ⟨_, walk⟩ := some
      obtain ⟨length, ⟨_, walk⟩, shortest⟩ := exists_least (p := fun length => ∃ hops, Walk dug v length hops) id walk
      obtain ⟨hops, walk, fewest⟩ := exists_least (p := Walk dug v length) id walk
      exact ⟨(length, hops), fun l k other => ⟨walk, shortest l ⟨k, other⟩, by grind⟩⟩
    · exact ⟨default, by grind⟩
  obtain ⟨best, isBest⟩ := Classical.axiomOfChoice best
  have last v : ∃ a, Walk dug v (best v).1 (best v).2 → v ≠ 0 → dug v a ∧ ∃ length hops,
      Walk dug a.tail length hops ∧ (best v).1 = length + a.s ∧ (best v).2 = hops + 1 := by
    generalize (best v).1 = length, (best v).2 = hops
    by_cases walk : Walk dug v length hops
    · cases walk with
      | source => exact ⟨default, by simp⟩
      | step has before => exact ⟨_, fun _ _ => ⟨has, _, _, before, rfl, rfl⟩⟩
    · exact ⟨default, by simp [walk]⟩
  obtain ⟨pick, isLast⟩ := Classical.axiomOfChoice last
  refine ⟨pick, fun v => (best v).1, fun v => (best v).2, fun v x ⟨_, _, walk, _⟩ => ?_⟩
  obtain ⟨shortest, _, _⟩ := isBest v _ _ walk
  refine ⟨by grind, fun inner => ?_⟩
  obtain ⟨has, _, _, before, _, _⟩ := isLast v shortest inner
  obtain ⟨better, _, _⟩ := isBest _ _ _ before
  have := (isBest v _ _ (better.step has)).2.1
  exact ⟨has, ⟨_, _, before, by omega⟩, by grind, by grind⟩

/-- Arcs with their heads, that lead from `i` to `j`. -/
def leads (i j : Nat) : List (Nat × Arc) → Bool
  | [] => i = j
  | (v, a) :: rest => a.tail = i && leads v j rest

theorem Reaches.along {dug : Nat → Arc → Prop} {i j : Nat} {x : Int} {path : List (Nat × Arc)}
    (start : Reaches dug i x) (joins : leads i j path) (has : ∀ e ∈ path, dug e.1 e.2) :
    Reaches dug j (x + sum path (·.2.s : Nat × Arc → Nat)) := by
  induction path generalizing i x with
  | nil => simp_all [leads]
  | cons e rest ih =>
    obtain ⟨rfl, further⟩ : e.2.tail = i ∧ leads e.1 j rest := by simpa [leads] using joins
    simpa [Int.add_assoc] using ih (start.step (has e (by simp)) (Int.le_refl _)) further (by grind)

namespace Node
variable {N : Node} {S : Tree}

/-- No arc of the node has a cable cost. -/
def Flat (N : Node) : Prop := ∀ v ∈ N.vertices, ∀ a ∈ N.into v, a.s = 0

@[noinline] def isFlat (N : Node) : Bool := @decide N.Flat (by unfold Flat; infer_instance)

/-- The path may stand in for the arc `a` into `j`. -/
def Replaces (N : Node) (flat : Bool) (j : Nat) (a : Arc) (path : List (Nat × Arc)) : Prop :=
  a.kind = .trench ∧ leads a.tail j path ∧ sum path (·.2.s) ≤ a.s ∧ sum path (·.2.t) ≤ a.t
  ∧ ∀ e ∈ path, e.1 ∈ N.vertices ∧ e.2 ∈ N.into e.1 ∧ e.2.kind = .trench ∧ (∀ b ∈ N.into e.1, b.rebate ≤ b.dig)
    ∧ (flat ∨ e.1 = a.tail ∨ e.1 = j ∨ N.cables e.1 = 0 ∨ ∀ b ∈ N.into e.1, b.kind ≠ .unused)

instance (flat : Bool) (j : Nat) (a : Arc) (path : List (Nat × Arc)) : Decidable (N.Replaces flat j a path) := by
  unfold Replaces; infer_instance

/-- The arcs of `S` but that into `j`, and those of the path. -/
def Dug (N : Node) (S : Tree) (j : Nat) (path : List (Nat × Arc)) (v : Nat) (b : Arc) : Prop :=
  v ∈ N.vertices ∧ v ≠ j ∧ S.Uses v ∧ b = S.pick v ∨ (v, b) ∈ path

theorem Solves.reaches (h : N.Solves S) {j : Nat} {path : List (Nat × Arc)}
    (joins : leads (S.pick j).tail j path) (short : sum path (·.2.s) ≤ (S.pick j).s) :
    ∀ v ≤ N.size, S.Uses v → Reaches (N.Dug S j path) v (S.dist v) := by
  refine h.outward (fun _ => ⟨0, 0, .source, by simp [h.source]⟩) fun v member ⟨_, used, _, long, _⟩ before own => ?_
  by_cases same : v = j
  · subst same
    obtain ⟨_, _, walk, _⟩ := (before used).along joins fun e has => .inr has
    exact ⟨_, _, walk, by omega⟩
  · exact (before used).step (.inl ⟨member, same, own, rfl⟩) long

theorem Solves.reroute (h : N.Solves S) {flat : Bool} (isFlat : flat → N.Flat) {j : Nat} {path : List (Nat × Arc)}
    (member : j ∈ N.vertices) (replaces : N.Replaces flat j (S.pick j) path) :
    ∃ T, N.Solves T ∧ N.cost T ≤ N.cost S ∧ ∀ v ∈ N.vertices, v ≠ j ∧ T.pick v = S.pick v ∨ (v, T.pick v) ∈ path := by
  classical
  obtain ⟨trench, joins, short, cheap, onPath⟩ := replaces
  have reaches := h.reaches joins short
  obtain ⟨pick, dist, rank, tree⟩ := shortest_tree (N.Dug S j path)
  have arcs v b (has : N.Dug S j path v b) : v ∈ N.vertices ∧ b ∈ N.into v ∧ b.kind ≠ .unused := by
    rcases has with ⟨member, _, _, rfl⟩ | has
    · exact ⟨member, h.picks v member, by tree_grind⟩
    · have := onPath _ has; grind
  let reached v := ∃ x, Reaches (N.Dug S j path) v x
  have source : Reaches (N.Dug S j path) 0 0 := ⟨0, 0, .source, by simp⟩
  have origin : dist 0 = 0 := by have := (tree 0 0 source).1; omega
  have left v (member : v ∈ N.vertices) (out : ¬reached v) : ¬S.Uses v :=
    fun used => out ⟨_, reaches v (mem_upTo.1 member).2 used⟩
  have own v (member : v ∈ N.vertices) : reached v → N.Dug S j path v (pick v) :=
    fun ⟨x, near⟩ => ((tree v x near).2 (by grind [mem_upTo])).1
  have usesJ : S.Uses j := .inr (by simp [trench])
  let T : Tree := ⟨fun v => if reached v then pick v else S.pick v, fun v => if reached v then dist v else S.dist v,
    fun v => if reached v then rank v else rank 0 + 1⟩
  have choice : ∀ v ∈ N.vertices, v ≠ j ∧ T.pick v = S.pick v ∨ (v, T.pick v) ∈ path := fun v member => by
    by_cases is : reached v
    · simp only [T, is, if_true]
      exact (own v member is).imp_left fun own => ⟨own.2.1, own.2.2.2⟩
    · exact .inl ⟨fun same => left v member is (same ▸ usesJ), if_neg is⟩
  have atSource : reached 0 := ⟨0, source⟩
  refine ⟨T, ⟨by simp [T, atSource, origin], fun v member => ?_, fun v member => ?_, h.opens_le fun v member => ?_⟩, ?_,
    choice⟩
  · rcases choice v member with ⟨_, same⟩ | has
    · exact same ▸ h.picks v member
    · exact (onPath _ has).2.1
  · by_cases is : reached v
    · have ⟨x, near⟩ := is
      obtain ⟨has, before, long, ranked⟩ := (tree v x near).2 (by grind [mem_upTo])
      have tail : reached (pick v).tail := ⟨x, before⟩
      have := fun inner => arcs _ _ ((tree _ x before).2 inner).1
      have := (arcs _ _ has).2.2
      simp only [Tree.Hangs, Tree.Uses, T, is, tail, if_true]
      clear tree arcs own left choice onPath reaches
      grind [mem_upTo]
    · obtain ⟨_, _, _, long, unused⟩ := h.hangs v member
      have tail := unused (by simpa using (not_or.1 (left v member is)).2)
      simpa [Tree.Hangs, Tree.Uses, T, is, tail, atSource, origin, h.source] using long
  · rcases choice v member with ⟨_, same⟩ | has
    · simp [same]
    · simp [show (T.pick v).kind = .trench from (onPath _ has).2.2.1]
  · have dear e (has : e ∈ path) : 0 ≤ e.2.t := by
      obtain ⟨_, arc, _, dear, _⟩ := onPath e has
      have := dear _ arc; grind [Arc.t]
    have cables v (inside : v ∈ N.vertices) : N.cables v * T.dist v ≤ N.cables v * S.dist v := by
      have ⟨positive, within⟩ := mem_upTo.1 inside
      by_cases is : reached v
      case neg => simp [T, is]
      simp only [T, is, if_true]
      by_cases used : S.Uses v
      · exact cables_mono _ (tree v _ (reaches v within used)).1
      rcases (onPath _ ((own v inside is).resolve_left (by grind))).2.2.2.2 with flat | tail | same | empty | real
      · have zero u length hops (walk : Walk (N.Dug S j path) u length hops) : length = 0 := by
          induction walk with
          | source => rfl
          | step has _ ih => simp [ih, isFlat flat _ (arcs _ _ has).1 _ (arcs _ _ has).2.1]
        obtain ⟨_, _, _, walk, _⟩ := is
        exact cables_mono _ (tree v _ ⟨_, _, walk, by simpa [zero _ _ _ walk] using h.dist_nonneg v within⟩).1
      · exact absurd ((show v = _ from tail) ▸ (h.hangs j member).2.1) used
      · exact absurd ((show v = _ from same) ▸ usesJ) used
      · simp [show N.cables v = 0 from empty]
      · exact absurd (.inr (real _ (h.picks v inside))) used
    let paid v : Int := ∑ e ∈ path, if e.1 = v then e.2.t else 0
    have total : sum N.vertices paid = sum path (·.2.t) := by
      rw [sum_fibers (nodup_upTo _)]
      exact sum_congr fun e has => if_pos (onPath e has).1
    refine Int.add_le_add_left (Int.le_trans (sum_le_but_one
      (g := fun v => (S.pick v).t + N.cables v * S.dist v + paid v) member (-(S.pick j).t) fun v inside => ?_)
      (by rw [sum_add, total]; simp only [Node.vertices]; omega)) _
    have := cables v inside
    have terms : ∀ e ∈ path, 0 ≤ if e.1 = v then e.2.t else 0 := fun e has => by have := dear e has; omega
    rcases choice v inside with ⟨other, same⟩ | has
    · have : 0 ≤ paid v := sum_nonneg terms
      rw [same, if_neg other]; omega
    · have : (T.pick v).t ≤ paid v := by simpa using le_sum has terms
      have : (S.pick v).rebate ≤ (S.pick v).dig := (onPath _ has).2.2.2.1 _ (h.picks v inside)
      have : 0 ≤ (S.pick v).t := by simp only [Arc.t]; omega
      split <;> subst_vars <;> omega

def reroute (N : Node) (arcs : List Nat) (paths : List (List Nat)) : Check (Reduced N) := do
  insist (distinct arcs ∧ arcs.length = paths.length) "it needs different arcs, and a path for each"
  let heads := N.heads
  let lost ← N.findArcs arcs.toArray
  let paths ← paths.mapM (·.mapM fun id => Subtype.val <$> N.findArc heads id)
  let pathOf := Std.HashMap.ofList (arcs.zip paths)
  let flat := N.isFlat
  let ⟨replaced⟩ ← needEach N.vertices fun j => needAll (N.into j)
    (fun a => lost.contains a.id → N.Replaces flat j a (pathOf.getD a.id [])
      ∧ ∀ e ∈ pathOf.getD a.id [], ¬lost.contains e.2.id)
    (s!"the path of arc {·.id} cannot stand in for it")
  return ⟨N.without fun _ a => lost.contains a.id, reduces_without fun S h j member picked => by
    obtain ⟨replaces, kept⟩ := replaced j member _ (h.picks j member) picked
    obtain ⟨T, solves, cheap, choice⟩ := h.reroute (by simp [flat, isFlat]) member replaces
    refine ⟨T, solves, cheap, kept _ ((choice j member).resolve_left (by simp)), fun u inside => ?_⟩
    rcases choice u inside with ⟨_, same⟩ | has
    · simp [same]
    · exact fun is => absurd is (kept _ has)⟩

end Node
end Cabletrench
