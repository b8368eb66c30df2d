// The rank-1 scheme with selectability 1/2, as a client of `ocrs-verify audit --command`.
//
//   ocrs-verify audit uniform:1:4 --command "node examples/audit/client.js" --claim 1/2
//
// With the argument "selection" it draws for itself, and the audit can only sample it.
const mode = process.argv[2] || "probability";
let x, floats;

// 1 / (2 - the sum of x over earlier arrivals), as an exact fraction.
function acceptance({ history, active }) {
  if (!active || history.some((arrival) => arrival.selected)) return "0";
  let [top, bottom] = [2n, 1n];
  for (const { element } of history) {
    const [p, q = 1n] = x[element];
    [top, bottom] = [top * q - p * bottom, bottom * q];
  }
  return `${bottom}/${top}`;
}

function selection({ order, active, seed }) {
  const hash = (i) => require("crypto").createHash("sha256").update(`${seed}:${i}`).digest();
  let before = 0;
  for (const i of order) {
    if (active.includes(i) && hash(i).readUInt32BE() / 2 ** 32 < 1 / (2 - before)) return [i];
    before += floats[i];
  }
  return [];
}

function answer(request) {
  if (request.type === "query") return { accept: acceptance(request) };
  if (request.type === "run") return { selected: selection(request) };
  x = request.instance.x.map((p) => p.split("/").map(BigInt));
  floats = request.x;
  return { mode };
}

require("readline")
  .createInterface({ input: process.stdin })
  .on("line", (line) => console.log(JSON.stringify(answer(JSON.parse(line)))));
