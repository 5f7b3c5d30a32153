import Cabletrench.Layout.DeadEnds
import Cabletrench.Layout.Feeds

/-! The loads that each arc may have, and their classes. -/
namespace Cabletrench
variable {P : Problem} {L : Layout}

/-- The Q, B, G and f of the format. -/
structure Loads (site : Site P) where
  (all ofRoots fullest fewest : Nat)
  total : all = sum P.vertices P.cables
  roots : ∀ v ∈ P.vertices, (P.point v).role = .root → min ((P.point v).capacity.getD all) all ≤ ofRoots
  edges : ∀ e ∈ List.range P.edges.size, min ((P.edge e).maxCables.getD ofRoots) ofRoots ≤ fullest
  leaves : ∀ v ∈ P.vertices, site.needed v ∨ site.optional v → fewest ≤ P.cables v

namespace Loads

def of (site : Site P) : Loads site :=
  let all := sum P.vertices P.cables
  let roots := P.vertices.filter fun v => (P.point v).role = .root
  let ofRoots := (roots.map fun v => min ((P.point v).capacity.getD all) all).max?.getD 0
  { all, ofRoots, total := rfl
    fullest := ((List.range P.edges.size).map fun e => min ((P.edge e).maxCables.getD ofRoots) ofRoots).max?.getD 0
    fewest := ((P.vertices.filter fun v => site.needed v || site.optional v).map P.cables).min?.getD 0
    roots := fun v member root => List.le_max?_getD_of_mem (List.mem_map.2 ⟨v, by simp [roots, member, root], rfl⟩)
    edges := fun e inside => List.le_max?_getD_of_mem (List.mem_map.2 ⟨e, inside, rfl⟩)
    leaves :=
      fun v member wanted => List.min?_getD_le_of_mem (List.mem_map.2 ⟨v, by simpa [member] using wanted, rfl⟩) }

variable {site : Site P} (z : Loads site)

def least (v : Nat) (feed : Feed) : Nat := if feed = .unused then P.cables v else max (P.cables v) z.fewest

def most (v : Nat) : Feed → Nat
  | .unused => P.cables v
  | .opened => min ((P.point v).capacity.getD z.all) z.all
  | .trench e u => min (min ((P.edge e).maxCables.getD z.ofRoots) z.ofRoots) (z.fullest - P.cables u)

variable (valid : P.Valid L) {v : Nat} (member : v ∈ P.vertices)
include valid member

theorem le_all : L.load v ≤ z.all := z.total ▸ valid.loads.le_total valid v member

theorem least_le (tidy : site.Tidy L) : z.least v (L.feed v) ≤ L.load v := by
  have own := valid.loads.own_le member
  have fewest : ∀ v ∈ P.vertices, L.feed v ≠ .unused → z.fewest ≤ L.load v := valid.inward fun v member ih used => by
    rcases or_assoc.2 (tidy v member used) with wanted | ⟨c, inside, rfl⟩
    · exact Nat.le_trans (z.leaves v member wanted) (valid.loads.own_le member)
    · obtain ⟨e, feed⟩ := Layout.feed_of (Nat.ne_of_gt (mem_upTo.1 member).1)
      have := ih c inside rfl (by simp [feed])
      have := valid.loads.child_le inside member
      omega
  have := fewest v member
  clear fewest
  grind [least]

theorem le_most : L.load v ≤ z.most v (L.feed v) := by
  have opened v (member : v ∈ P.vertices) (feed : L.feed v = .opened) : L.load v ≤ z.most v .opened := by
    have := z.le_all valid member
    have capacity := (valid.opened member feed).2.2
    cases is : (P.point v).capacity <;> simp [most, is] at capacity ⊢ <;> omega
  have ofRoots : ∀ v ∈ P.vertices, L.feed v ≠ .unused → L.load v ≤ z.ofRoots :=
    valid.outward (fun v member feed =>
      Nat.le_trans (opened v member feed) (z.roots v member (valid.opened member feed).1))
      fun v member e u feed t _ => by
        have := valid.loads.child_le member (Layout.parent_of feed ▸ t.inside)
        rw [Layout.parent_of feed] at this; omega
  have holds v e u (member : v ∈ P.vertices) (feed : L.feed v = .trench e u) :
      L.load v ≤ min ((P.edge e).maxCables.getD z.ofRoots) z.ofRoots ∧ L.load v ≤ z.fullest := by
    have t := valid.trench member feed
    have := ofRoots v member (by simp [feed])
    have limit := t.holds
    have fullest := z.edges e (List.mem_range.2 t.edge)
    cases is : (P.edge e).maxCables <;> simp [is] at limit fullest ⊢ <;> omega
  cases feed : L.feed v with
  | unused => exact Nat.le_of_eq (valid.loads.of_unused valid member feed)
  | opened => exact opened v member feed
  | trench e u =>
    have t := valid.trench member feed
    have := holds v e u member feed
    have passes := valid.loads.child_le member (Layout.parent_of feed ▸ t.inside)
    rw [Layout.parent_of feed] at passes
    simp only [most]
    cases before : L.feed u with
    | unused => exact absurd before t.used
    | opened =>
      have : P.cables u = 0 := ((site.points u t.inside).2.2 (by simp [(valid.opened t.inside before).1])).1
      omega
    | trench f w => have := holds u f w t.inside before; omega

end Loads

/-- A sum `d` of some of the numbers `cables`, whose weights add up to `w`. -/
inductive SumOf (cables : List Nat) (weight : Nat → Nat) : Nat → Nat → Prop
  | none : SumOf cables weight 0 0
  | more {d w q} : SumOf cables weight d w → q ∈ cables → SumOf cables weight (d + q) (w + weight q)

theorem SumOf.add {cables : List Nat} {weight : Nat → Nat} {a b c d : Nat} (one : SumOf cables weight a b)
    (other : SumOf cables weight c d) : SumOf cables weight (a + c) (b + d) := by
  induction other with
  | none => exact one
  | more _ listed ih => simpa only [Nat.add_assoc] using ih.more listed

theorem Problem.Valid.sumOf (valid : P.Valid L) {cables : List Nat} {weight beyond : Nat → Nat}
    (all : ∀ v ∈ P.vertices, P.cables v ∈ cables) (sums : P.Sums L (weight <| P.cables ·) beyond) :
    ∀ v ∈ P.vertices, SumOf cables weight (L.load v) (beyond v) := valid.inward fun v member ih => by
  rw [valid.loads v member, sums v member]
  refine .add (by simpa using SumOf.none.more (weight := weight) (all v member)) ?_
  generalize P.vertices = vertices at ih
  induction vertices with
  | nil => exact .none
  | cons c rest later =>
    rw [sum_cons, sum_cons]
    refine .add ?_ (later fun c inside => ih c (.tail _ inside))
    split
    next parent => exact ih c (.head _) parent
    next => exact .none

/-- `loads` has each sum up to `fullest`, and `measure` gives its weight. -/
def Measured (cables loads : List Nat) (fullest : Nat) (weight measure : Nat → Nat) : Prop :=
  let listed := Std.HashSet.ofList loads
  0 ∈ loads ∧ measure 0 = 0
  ∧ ∀ d ∈ loads, ∀ q ∈ cables, d + q ≤ fullest → listed.contains (d + q) ∧ measure (d + q) = measure d + weight q

instance (cables loads : List Nat) (fullest : Nat) (weight measure : Nat → Nat) :
    Decidable (Measured cables loads fullest weight measure) := by
  unfold Measured; infer_instance

theorem Measured.sum {cables loads : List Nat} {fullest d w : Nat} {weight measure : Nat → Nat}
    (h : Measured cables loads fullest weight measure) (sum : SumOf cables weight d w) (small : d ≤ fullest) :
      d ∈ loads ∧ measure d = w := by
  induction sum with
  | none => exact ⟨h.1, h.2.1⟩
  | more _ listed ih =>
    obtain ⟨before, rfl⟩ := ih (by omega)
    simpa using h.2.2 _ before _ listed small

def rises (start : Nat) : List Nat → Bool
  | [] => true
  | last :: rest => start ≤ last && rises (last + 1) rest

/-- The classes that end at `loads`. One that ends at `last` keeps only its numbers from `min last exactBelow` on. -/
def classes (exactBelow start : Nat) : List Nat → List (Nat × Nat)
  | [] => []
  | last :: rest => (max start (min last exactBelow), last) :: classes exactBelow (last + 1) rest

theorem exists_class {exactBelow start d : Nat} {loads : List Nat} (sorted : rises start loads) (low : start ≤ d)
    (high : ∃ last ∈ loads, d ≤ last) (exact : d < exactBelow → d ∈ loads) :
    ∃ c ∈ classes exactBelow start loads, c.1 ≤ d ∧ d ≤ c.2 ∧ (d < exactBelow → c.1 = c.2) := by
  have later {start loads} (sorted : rises start loads) : ∀ d ∈ loads, start ≤ d := by
    induction loads generalizing start with
    | nil => simp
    | cons last rest ih =>
      have ⟨_, sorted⟩ : start ≤ last ∧ rises (last + 1) rest := by simpa [rises] using sorted
      exact List.forall_mem_cons.2 ⟨‹_›, fun d listed => by have := ih sorted d listed; omega⟩
  induction loads generalizing start with
  | nil => simp at high
  | cons last rest ih =>
    have ⟨_, sorted⟩ : start ≤ last ∧ rises (last + 1) rest := by simpa [rises] using sorted
    have := later sorted d
    clear later
    by_cases here : d ≤ last
    · exact ⟨_, .head _, by clear ih; grind⟩
    · obtain ⟨c, listed, holds⟩ := ih sorted (by omega) (by clear ih; grind) (by clear ih; grind)
      exact ⟨c, .tail _ listed, holds⟩

end Cabletrench
