import type { VNode } from "preact";
import { screen } from "./navigation.ts";
import { RoomScreen } from "./room/room-screen.tsx";
import { Join } from "./screens/join.tsx";
import { Lobby } from "./screens/lobby.tsx";
import { Notice, Opening } from "./screens/notice.tsx";

export function App(): VNode {
  const current = screen.value;
  switch (current.name) {
    case "lobby":
      return <Lobby roomWasMissing={current.roomWasMissing} />;
    case "join":
      return <Join key={current.link} link={current.link} error={current.error} />;
    case "opening":
      return <Opening />;
    case "room":
      return <RoomScreen key={current.room} room={current.room} />;
    case "notice":
      return <Notice key={current.kind} kind={current.kind} />;
  }
}
