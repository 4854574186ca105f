import { apiSuite } from "../api/suite.ts";
import { startVercel } from "./start-vercel.ts";

for (const runtime of ["node", "edge"]) {
  apiSuite(`Vercel's ${runtime} function`, (env) => startVercel({ runtime, env }), { transports: ["sse"] });
}
