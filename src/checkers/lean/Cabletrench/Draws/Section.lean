import Cabletrench.Advice.Blocks
import Cabletrench.Draws.Shares
import Cabletrench.Search.Outcome

/-! A section over draws: the bridges and the other blocks share no span, so their bounds add up. -/
namespace Cabletrench
variable {P : Problem}

/-- The numbers of cables from which a trench may cost more, and 0. The largest comes first. -/
def Problem.sizes (P : Problem) : List Size :=
  let steps := [P.trenchPrice, P.dropPrice, P.sizeCost].flatMap fun tariff => tariff.sizes.map (·.1 + 1)
  ((0 :: steps).mergeSort (· ≥ ·)).eraseReps.map P.size

def Streets.of (site : Site P) (scale : Scale) (all : List Walks) : Check (Streets P) := do
  let g := max 1 (P.vertices.foldl (fun g v => g.gcd (P.cables v)) 0)
  let K := sum P.vertices site.bare + 1
  insist ((sum P.vertices P.cables / g + 1) * K ≤ 2 ^ 40) "the site's demand is beyond 2^40"
  let listed ← adviseBlocks P.points.size all
  let ofSpan span := if listed.ofSpan span = 0 then listed.count else listed.ofSpan span
  have B := { listed with ofSpan := .ofFn (P.edges.size + P.points.size) ofSpan }
  let ⟨spans⟩ ← needAll (bothWays site.spans)
    (fun h => (h.tail = B.top (B.ofSpan h.span) ∨ h.tail ≠ 0 ∧ B.home h.tail = B.ofSpan h.span)
      ∧ (h.tail = 0 → B.ofSpan h.span ≠ B.count))
    (s!"span {·.span} is in no block")
  let ⟨divides, homes, tops⟩ ←
    need ((0 < g ∧ ∀ v ∈ P.vertices, g ∣ P.cables v) ∧ (∀ v ∈ P.vertices, B.home v ∈ upTo B.count)
    ∧ ∀ b ∈ upTo B.count, B.top b = 0 ∨ B.home (B.top b) < b) "the blocks are out of order"
  let hanging := Table.group (upTo B.count) B.top
  let members := Table.group P.vertices B.home
  let totals (own : Nat → Nat) : Check {t // B.Adds P own t} := do
    let t := B.totals P.points.size own
    let ⟨adds⟩ ← need ((∀ v ∈ P.vertices, t.full v = own v + sum (hanging v) t.total)
      ∧ ∀ b ∈ upTo B.count, t.total b = sum (members b) t.full)
      "the demands do not add up"
    return ⟨t, adds⟩
  let ⟨demands, addDemands⟩ ← totals (site.demand g K)
  let ⟨cables, addCables⟩ ← totals P.cables
  return { site, scale, g, K, blocks := B, demands, cables, divides, addDemands, addCables, sizes := P.sizes
           around := .group (bothWays site.spans) (·.tail), isAround := rfl, fewBare := Nat.lt_succ_self _
           fits := ⟨homes, tops, fun h listed => (spans h listed).1⟩, areSizes := List.forall_mem_map.2 fun _ _ => rfl }

namespace Streets

/-- What some halves cost at least, or that there is no flow. -/
structure Piece (z : Streets P) where
  halves : List Half
  bound : Int
  overloaded : Bool := false
  holds (f : z.Flow) : overloaded = false ∧ bound ≤ (sum halves f.cost : Nat)

def bridge (z : Streets P) (b : Nat) (h : Half) : Check (Piece z) := do
  let ⟨inside, covers⟩ ← need (b ∈ upTo z.blocks.count ∧ z.Covers b (z.blocks.top b) [h]) s!"span {h.span} is no bridge"
  let Q := z.demands.total b
  if empty : Q = 0 then return { halves := [], bound := 0, holds := by simp } else
  let cables := Q / z.K * z.g
  return {
    halves := [h], bound := z.digging h (P.size cables) + z.perCable h * cables
    overloaded := z.bears h < Q || (z.holds h).any (· < cables)
    holds := fun f => by
      have demand : f.demand h = Q := by simpa using f.top b [h] inside covers
      have carried : f.cables h = cables := by simp [f.cables_of h (by omega), demand, cablesOf, cables]
      have borne := f.borne h
      have held := f.held h (by omega)
      refine ⟨by cases is : z.holds h <;> simp [is] at held ⊢ <;> omega, ?_⟩
      simpa [carried] using f.costs h cables (by omega) (by omega) }

def searched {z : Streets P} (B : Block z) (script : Script DrawsStep) : Check (Piece z) := do
  let ⟨fits⟩ ← B.needFits
  let ⟨bounds, holds⟩ ← (B.search fits).explore Search.deepest B.start script
  return { halves := B.halves, bound := bounds.low.getD 0, holds := fun f => ⟨rfl, by
    have := (holds f _ ⟨fits.start f, rfl⟩).1
    cases is : bounds.low <;> simp_all [Block.cost]⟩ }

def pieces (z : Streets P) (blocks : List (Walks × List Nat)) (scripts : List (Script DrawsStep)) :
    Check (List (Piece z)) := do
  let mut (pieces, scripts) := (#[], scripts)
  for ((walks, prices), b) in blocks.zipIdx 1 do
    if let [[h]] := walks then
      insist prices.isEmpty "a bridge has prices"
      pieces := pieces.push (← z.bridge b h)
    else
      pieces := pieces.push (← searched (← z.adviseBlock b walks prices) (scripts.headD default))
      scripts := scripts.tail
  return pieces.toList

end Streets

def Site.drawsSection (site : Site P) (scale : Scale) (records : List BlockRecord)
    (scripts : List (Script Streets.DrawsStep)) : Check (Outcome P scale) := do
  let spans := Table.group (bothWays site.spans) (·.span)
  let all ← records.mapM (·.walks spans)
  let z ← Streets.of site scale all
  let ⟨same⟩ ← need (z.scale.factor = scale.factor) "the scale has changed"
  let pieces ← z.pieces (all.zip (records.map (·.prices))) scripts
  if overloaded : ∃ piece ∈ pieces, piece.overloaded then
    return .refuted noLayout fun L valid => by
      obtain ⟨piece, _, is⟩ := overloaded
      obtain ⟨f, _⟩ := z.exists_flow valid
      simp [(piece.holds f).1] at is
  let halves := pieces.flatMap (·.halves)
  let ⟨once⟩ ← need (distinct (halves.map fun h => 2 * h.span + if h.tail < h.head then 1 else 0))
    "a span is listed twice"
  let ⟨bound, holds⟩ := site.proven z.scale (some (sum pieces (·.bound))) fun L valid => by
    obtain ⟨f, cheap⟩ := z.exists_flow valid
    refine below_some.2 (Int.le_trans ?_ (Int.ofNat_le.2 (cheap halves (nodup_of_keys once))))
    rw [sum_flatMap, sum_toInt]
    exact sum_le_sum fun piece _ => (piece.holds f).2
  return ⟨⟨bound, fun L valid => same ▸ holds L valid⟩, none⟩

end Cabletrench
