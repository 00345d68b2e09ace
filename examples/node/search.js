// A client that knows only the protos. Usage: node search.js WORDS NEAR [HOST:PORT]

import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import loader from "@grpc/proto-loader";

const [query, near, address = "127.0.0.1:50051"] = process.argv.slice(2);
const protos = loader.loadSync("placegraph/v1/service.proto", {
  includeDirs: [fileURLToPath(new URL("../../protos", import.meta.url))],
  defaults: true,
});
const { Placegraph } = grpc.loadPackageDefinition(protos).placegraph.v1;
const client = new Placegraph(address, grpc.credentials.createInsecure());

try {
  for await (const { place, summary } of client.searchPlaces({ query, nearName: near, k: 3 })) {
    if (place) {
      const why = place.matches.map((match) => match.labels.join(" → ")).join("; ");
      console.log(`${place.rank}. ${place.label} (${place.distanceKm.toFixed(1)} km): ${why}`);
    } else {
      console.log(`Searched within ${summary.radiusKm} km.`);
    }
  }
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  client.close();
}
