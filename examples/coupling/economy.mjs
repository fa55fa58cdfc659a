// A partner in Node.js, written against coupling.proto alone. It stands in for an economy-wide
// model such as d-PLACE: a carbon price lowers incomes and makes fertiliser dearer. Every figure
// here is an assumption.
//
//   npm install && node economy.mjs [PORT]
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";

const protos = process.env.HEADLAND_PROTOS ?? fileURLToPath(new URL("../../protos", import.meta.url));
const definition = loadSync("headland_api/v1/coupling.proto", { includeDirs: [protos], oneofs: true });
const { PartnerService } = grpc.loadPackageDefinition(definition).headland_api.v1;

const MEAN = "AGGREGATION_MEAN";
const nutrients = [{ name: "item", labels: ["N", "P", "K"] }];
const description = {
  name: "economy",
  inputs: [
    { name: "carbon_price", unit: "EUR_2020/t CO2", example: 80 },
    { name: "farm_income", unit: "billion EUR_2020", aggregation: "AGGREGATION_SUM", example: 170 },
  ],
  outputs: [
    { name: "income", unit: "1", aggregation: MEAN, meaning: "Relative to the baseline" },
    { name: "fertiliser_price", unit: "1", aggregation: MEAN, dimensions: nutrients },
  ],
};

function solve({ carbon_price: [price], farm_income: [farms] }) {
  return {
    income: [1 - 0.00008 * price + (farms - 170) / 14000],
    fertiliser_price: [0.0025, 0.0008, 0.0004].map((rise) => 1 + rise * price),
  };
}

// Headland sends each input as one uncompressed chunk of float64, in the described order.
function readInputs(zipped) {
  const files = unzipSync(zipped);
  return Object.fromEntries(description.inputs.map(({ name }) => {
    if (!files[`${name}/zarr.json`]) throw new Error(`no '${name}'`);
    const { shape } = JSON.parse(strFromU8(files[`${name}/zarr.json`]));
    const chunk = files[[name, "c", ...shape.map(() => 0)].join("/")];
    return [name, new Float64Array(Uint8Array.from(chunk).buffer)];
  }));
}

function writeOutputs(values) {
  const json = (content) => strToU8(JSON.stringify({ zarr_format: 3, ...content }));
  const files = { "zarr.json": json({ node_type: "group" }) };
  for (const { name, unit, dimensions = [] } of description.outputs) {
    const shape = dimensions.map(({ labels }) => labels.length);
    files[`${name}/zarr.json`] = json({
      node_type: "array",
      shape,
      data_type: "float64",
      chunk_grid: { name: "regular", configuration: { chunk_shape: shape } },
      chunk_key_encoding: { name: "default" },
      fill_value: "NaN",
      codecs: [{ name: "bytes", configuration: { endian: "little" } }],
      dimension_names: dimensions.map((dimension) => dimension.name),
      attributes: { units: unit },
    });
    const bytes = new Uint8Array(Float64Array.from(values[name]).buffer);
    files[[name, "c", ...shape.map(() => 0)].join("/")] = bytes;
  }
  return zipSync(files, { level: 0 });
}

const server = new grpc.Server();
server.addService(PartnerService.service, {
  describe: (_, answer) => answer(null, description),
  solve(stream) {
    const parts = [];
    stream.on("data", (request) => parts.push(request.chunk ?? request.call.inputs?.zippedZarr));
    stream.on("end", () => {
      let inputs;
      try {
        inputs = readInputs(Buffer.concat(parts.filter(Boolean)));
      } catch (error) {
        stream.emit("error", { code: grpc.status.INVALID_ARGUMENT, details: error.message });
        return;
      }
      stream.write({ outputs: { zippedZarr: writeOutputs(solve(inputs)) } });
      stream.end();
    });
  },
});
server.bindAsync(`127.0.0.1:${process.argv[2] ?? 0}`, grpc.ServerCredentials.createInsecure(), (error, port) => {
  if (error) throw error;
  console.log(`listening on 127.0.0.1:${port}`);
});
// When Headland started this process, a closed standard input means that it has gone.
if (process.env.HEADLAND_PARTNER) process.stdin.on("end", () => process.exit()).resume();
