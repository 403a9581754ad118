"""Maps and shapes: distances, rays and ways. All of it is flat, and as tall as the room."""
