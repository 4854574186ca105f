import { apiSuite } from "../api/suite.ts";
import { startWorker } from "../support/worker.ts";

apiSuite("the Worker in workerd", (env) => startWorker({ env }));
