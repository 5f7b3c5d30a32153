import Cabletrench.Duals.Counts
import Cabletrench.Duals.Cuts
import Cabletrench.Duals.Reduced
import Cabletrench.Duals.Ways
import Cabletrench.Search.Outcome

/-! A section of `duals` and `divide` steps. -/
namespace Cabletrench
variable {P : Problem}

inductive RowRecord
  | required (edge : Nat) | feeders (v : Nat) | branches (v : Nat) | roots | decision (place : Nat)
  | load (set : Array Nat) (a b c : Nat) | weighed (weights : List Nat) (set : Array Nat) (a b c : Nat)
  | balance (weights : List Nat) (v : Nat) (positive : Bool) | onward (v a b : Nat)
  | across (edge v : Nat) (edges : List Nat) | feed (arc least : Nat) | clique (arcs : Array Nat)
  | overlong (arcs : List Nat)
  | entry (set : Array Nat) (k : Option Nat) | path (k : Nat) (set heights : Array Nat) (byShares : Bool)
  | shares (root : Nat) | opened (k root : Nat) | detours

inductive DualsStep
  | duals (flow : Array Int) (rows : List (Nat × RowRecord)) (value cutoff : Int)
  | divide (arcs : Array Nat) (least count : Nat)
  | close
  deriving Inhabited

namespace Setting
variable (z : Setting P)

/-- A row with its dual `y`. Those on detours take it in, as they round each product. -/
def weigh (node : Left) (y : Nat) (record : RowRecord) :
    Check {d : Dual // ∀ w : z.Solution, node.Has w → d.row.Holds w} := do
  let times (weight : Nat) (law : Check z.Law) : Check {d : Dual // ∀ w : z.Solution, node.Has w → d.row.Holds w} :=
    law.map fun law => ⟨⟨weight, law.1⟩, fun w _ => law.2 w⟩
  match record with
  | .required e => times y (z.required e)
  | .feeders v => times y (z.leaving .root v)
  | .branches v => times y (z.leaving .terminal v)
  | .roots => times y z.roots
  | .load set a b c => times y (z.load set a b c)
  | .weighed weights set a b c => let g ← rounding a b c; times y (z.weighed weights set g.1 g.2.1)
  | .balance weights v positive =>
    times y (z.weighed weights #[v] (fun x => if positive then x else -x) ⟨by simp, fun _ _ => by
      cases positive <;> simp <;> omega⟩)
  | .onward v a b => times y (z.onward v (← mostOnward P .terminal v) a b)
  | .across e v edges => times y (z.across e v edges)
  | .feed arc least => times y (z.feed arc least)
  | .clique arcs => times y (z.clique arcs)
  | .overlong arcs => times y (z.overlong arcs)
  | .entry set k => times y (z.entry set k)
  | .shares root => times y (z.sharesOf root)
  | .opened k root => times y (z.opened k root)
  | .path k set heights byShares => times 1 (z.path y k set heights byShares)
  | .detours => times 1 (pure (z.detours y))
  | .decision place =>
    let ⟨row, is⟩ ← found node.decisions.reverse[place]? "the node has no such decision"
    return ⟨⟨y, row⟩, fun _ has => has.decisions row (List.mem_reverse.1 (List.mem_of_getElem? is))⟩

def search : Search Left DualsStep z.Solution where
  has w node x := node.Has w ∧ x = w.cost
  leave _ := refuse "a node was never closed"
  step node
    | .duals flow rows value cutoff => do
      insist (flow.size = P.points.size) "it needs one dual of flow for each vertex"
      insist (rows.length ≤ 2 ^ 20) "it has more than 2^20 rows"
      let duals ← rows.zipIdx.mapM fun ((y, record), place) => about s!"row {place}" (z.weigh node y record)
      let ⟨left, holds⟩ ← z.reduce node (fun v => if v = 0 then 0 else flow[v - 1]!) rfl (duals.map (·.1)) value cutoff
      return ⟨.tighten value cutoff left, fun w _ ⟨has, cost⟩ => by
        obtain ⟨low, dear | stays⟩ := holds w has (List.forall_mem_map.2 fun d _ => d.2 w has)
        · exact ⟨below_some.2 (cost ▸ low), .inl ⟨_, rfl, cost ▸ dear⟩⟩
        · exact ⟨below_some.2 (cost ▸ low), .inr ⟨stays, cost⟩⟩⟩
    | .divide arcs least count => do
      let heads := Std.HashSet.ofArray (← arcs.mapM (Prod.fst <$> z.site.findArc ·))
      let arcs := Std.HashSet.ofArray arcs
      let side isReached :=
        { node with decisions := Decision.row ⟨arcs, heads, least, count, isReached⟩ :: node.decisions }
      return ⟨.branch [side true, side false], fun w _ ⟨has, cost⟩ => by
        have child {isReached} (holds : (Decision.row ⟨arcs, heads, least, count, isReached⟩).Holds w) :
            (side isReached).Has w :=
          ⟨has.choices, has.shares, List.forall_mem_cons.2 ⟨holds, has.decisions⟩⟩
        rcases Decision.either w arcs heads least count with holds | holds
        · exact ⟨_, .head _, child holds, cost⟩
        · exact ⟨_, .tail _ (.head _), child holds, cost⟩⟩
    | .close => pure ⟨.close none, fun _ _ _ => by simp [Move.Keeps]⟩

/-- The most choices that the checker holds. -/
def mostChoices : Nat := 32000000

def firstNode : Check {node : Left // ∀ L, P.Valid L → ∃ w : z.Solution, node.Has w ∧ w.cost ≤ z.scale.cost P L} := do
  let classes := z.classes
  let count := ∑ v ∈ P.vertices, ∑ feed ∈ z.lengths.feeds v,
    let (least, most) := (z.loads.least v feed, z.loads.most v feed)
    ((classes.takeWhile (·.1 ≤ most)).countP (least ≤ ·.2))
  insist (count ≤ mostChoices) "there are more choices than this checker holds"
  let ⟨shares, allShares⟩ ← z.allShares
  return ⟨⟨.ofFn P.points.size fun v => (z.lengths.feeds v).map fun feed =>
    (z.way v feed, z.choices classes v feed), shares, []⟩, fun L valid => by
      obtain ⟨T, valid, tidy, cheap⟩ := valid.tidy z.site z.scale
      obtain ⟨w, rfl, chosen⟩ := z.exists_solution valid tidy
      refine ⟨w, ⟨fun v member => ⟨_, ?_, chosen v member⟩, allShares w, by simp⟩, Nat.le_trans w.cost_le cheap⟩
      simp only [Table.get_ofFn, (mem_upTo.1 member).2, if_true]
      exact List.mem_map.2 ⟨_, z.lengths.complete _ valid v member, rfl⟩⟩

def run (script : Script DualsStep) : Check (Outcome P z.scale) := do
  let ⟨node, start⟩ ← z.firstNode
  let ⟨bounds, holds⟩ ← z.search.explore Search.deepest node script
  let proven := z.site.proven z.scale bounds.low fun L valid =>
    let ⟨w, has, cheap⟩ := start L valid
    (holds w _ ⟨has, rfl⟩).1.mono (Int.ofNat_le.2 cheap)
  -- The format's U also counts the choices of a needed vertex that is beyond its reach.
  let beyond v := if z.IsTooFar v ∧ !z.site.optional v then (z.lengths.feeds v).map fun feed =>
    (z.way v feed, z.fitting z.classes v feed) else []
  let dearest : Nat := ∑ v ∈ P.vertices,
    ((beyond v ++ node.choices v).flatMap fun (way, choices) => choices.map fun c =>
      c.fixed + c.hi * way.perCable).max?.getD 0
  if above : ∃ b ∈ bounds.low, (dearest : Int) < b then
    return ⟨proven, some ⟨fun L valid => by
      obtain ⟨b, is, above⟩ := above
      obtain ⟨w, has, _⟩ := start L valid
      have := (holds w _ ⟨has, rfl⟩).1 b is
      have : w.cost ≤ dearest := sum_le_sum fun v member => by
        obtain ⟨choices, way, choice⟩ := has.choices v member
        refine Nat.le_trans (Nat.add_le_add_left (Nat.mul_le_mul_right _ (w.fits v member).2.1) _)
          (List.le_max?_getD_of_mem ?_)
        exact List.mem_flatMap_of_mem (List.mem_append_right _ way) (List.mem_map.2 ⟨_, choice, rfl⟩)
      omega⟩⟩
  return ⟨proven, none⟩

end Setting
end Cabletrench
