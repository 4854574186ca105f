// Mayfly inside a NestJS application.
//   npx tsx examples/nest.ts
import "reflect-metadata";
import { Module } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { createMayfly } from "mayfly-chat";
import { attachWebSockets, toNodeListener } from "mayfly-chat/node";

const mayfly = createMayfly({ basePath: "/chat" });

// Your own services get the rooms with @Inject("ROOMS").
@Module({ providers: [{ provide: "ROOMS", useValue: mayfly.rooms }] })
class AppModule {
  // Before Nest closes its server, which would wait for the open streams.
  beforeApplicationShutdown() {
    return mayfly.close();
  }
}

const app = await NestFactory.create(AppModule, { logger: ["error"] });
app.use("/chat", toNodeListener(mayfly));
attachWebSockets(app.getHttpServer(), mayfly);
await app.enableShutdownHooks().listen(process.env.PORT ?? 3000, "127.0.0.1");
console.log(`${await app.getUrl()}/chat`);
